"""The pieces that every family's plots are made of. Nothing here knows a model."""
