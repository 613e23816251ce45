"""What every result is and says, and how a stored one is opened."""
