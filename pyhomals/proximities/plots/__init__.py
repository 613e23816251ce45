"""The pieces from which all plots of this family are drawn."""
