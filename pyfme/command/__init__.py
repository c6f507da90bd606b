"""The parts of the command `pyfme`: from files and flags to a folder of results."""
