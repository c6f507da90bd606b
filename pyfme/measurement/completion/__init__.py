"""The method of Chakraborty and Panaretos: delete the error band, and complete the covariance."""
