"""The last step in reading a file: the columns get their roles, and become curves."""
