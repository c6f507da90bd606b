"""From a `Fit` to confidence bands, tests, intervals and a summary."""
