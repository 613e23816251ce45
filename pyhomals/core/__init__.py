"""What every family shares: coding, cross-tables, projections, results and errors."""
