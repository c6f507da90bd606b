"""From calibrated scores and a response to coefficients and their uncertainty."""
