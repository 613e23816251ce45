"""`mds`: the map of one table of dissimilarities."""
