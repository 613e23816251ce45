"""The plots of a homals fit (section 4)."""
