"""The second step in reading a file: the table is found among titles, headers and notes."""
