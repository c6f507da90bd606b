"""The stored form of a fit, for pickles, the R package and the command."""
