"""`unfolding`: the rows and the columns of a table of preferences in one map."""
