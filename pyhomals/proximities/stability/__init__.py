"""How much a map owes to chance, to its sample, to single objects and to its start."""
