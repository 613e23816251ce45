"""Bases, cones, least squares and eigenvectors. Nothing here knows a model."""
