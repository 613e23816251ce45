"""What the results of this family share."""
