library(testthat)
library(pyfme)

test_check("pyfme")
