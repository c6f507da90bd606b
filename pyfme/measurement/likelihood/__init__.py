"""The default for one curve a subject: signal and error by Gaussian likelihood."""
