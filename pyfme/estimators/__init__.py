"""The scikit-learn classes. They join the input, separation and slope layers."""
