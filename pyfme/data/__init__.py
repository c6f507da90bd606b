"""Curves, a response and covariates, turned into a `Study`: subjects lined up and checked."""
