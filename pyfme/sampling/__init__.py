"""How the subjects were sampled, and the tests that rest on that alone."""
