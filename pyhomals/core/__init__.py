"""What every layer needs: errors, checks of options, limits, progress and array types."""
