"""R's smacof package: multidimensional scaling. `pyhomals.smacof` has its public names."""
