"""Things that are laid over a map: another map, variables, a circle or regions."""
