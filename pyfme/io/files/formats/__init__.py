"""The first step in reading a file: its bytes are decoded into rows of cells."""
