"""smacof for categorical data. `pyhomals.smacof` has its public names."""
