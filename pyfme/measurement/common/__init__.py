"""Passes over a sample of curves, which several measurement methods share."""
