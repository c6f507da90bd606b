"""Curves with a few measurements a subject, at any times."""
