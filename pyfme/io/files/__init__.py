"""CSV, TSV and xlsx files: bytes, then rows of text, then a table, then `Curves`."""
