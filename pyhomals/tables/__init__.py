"""From a table to codes and cross-tables, in memory or in partitions."""
