"""The scikit-learn classes. They join the other layers, and hold one `Fit`."""
