"""R and fda objects, and fdapace, from Python."""
