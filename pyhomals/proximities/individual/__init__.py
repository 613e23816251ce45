"""Individual differences: one map for several tables."""
