"""From the cells of a stream table, or another program's records, to a problem."""
