"""The stress, its one loop, and the search for its lowest minimum. Nothing here has labels."""
