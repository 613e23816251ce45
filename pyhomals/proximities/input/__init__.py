"""Dissimilarities as users have them: read, checked, matched by label and converted."""
