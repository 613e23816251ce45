"""Homogeneity analysis as in R's homals package (De Leeuw and Mair, 2009)."""
