"""Accuracy, coverage and speed, measured. Run a module with `python -m benchmarks.NAME`."""
