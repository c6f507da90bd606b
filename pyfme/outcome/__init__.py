"""From scores, covariates and a family of responses, to a `Fit`."""
