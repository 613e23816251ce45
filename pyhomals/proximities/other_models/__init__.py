"""The other models: constraints, spheres, lines, vectors, asymmetry and single transformations."""
