"""The error of a fit's estimates, from each of its sources."""
