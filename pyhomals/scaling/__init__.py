"""The engine: transformation spaces and their steps, the eigenproblem, and the search."""
