"""What a piece of text says: a position in a header, a time of day, the role of a column."""
