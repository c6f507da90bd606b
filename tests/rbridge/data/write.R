# Writes the files beside this script, from made-up numbers. Usage: Rscript write.R [FOLDER]
suppressPackageStartupMessages(library(fda))
folder <- c(commandArgs(trailingOnly = TRUE), ".")[1]

made_up <- function(...) array(round(3 * sin(seq_len(prod(...))^2), 2), c(...))
on_basis <- function(basis, ...) fd(made_up(basis$nbasis - length(basis$dropind), ...), basis)
range <- c(2, 7)

bases <- list(
  bspline = create.bspline.basis(range, 15),
  steps = create.bspline.basis(range, norder = 1, breaks = seq(2, 7, 0.25)),
  repeated_knots = create.bspline.basis(range, breaks = sort(c(seq(2, 7, 0.5), 3, 4, 4, 4))),
  no_inner_knots = create.bspline.basis(range, 4),
  bspline_dropped = create.bspline.basis(range, 16, norder = 5, dropind = c(1, 16)),
  fourier = create.fourier.basis(range, 7),
  fourier_period = create.fourier.basis(range, 5, period = 3),
  fourier_dropped = create.fourier.basis(range, 6, dropind = 1),
  constant = create.constant.basis(range),
  exponential = create.exponential.basis(range, 3, c(0, -1, 0.5)),
  monomial = create.monomial.basis(range, 3, exponents = c(0, 1, 3)),
  polygonal = create.polygonal.basis(2 + 5 * (0:14 / 14)^1.3),
  power = create.power.basis(range, 3, c(-1, 0.5, 2))
)
objects <- lapply(bases, on_basis, 3)
objects$single <- fd(c(made_up(15)), bases$bspline)
objects$variables <- fd(
  made_up(15, 3, 2), bases$bspline, list("âge", c("Zoë", "Bo", "Al"), c("hip", "knee"))
)
times <- seq(2, 7, length.out = 21)
raw <- matrix(made_up(21, 2), 21, dimnames = list(NULL, c("a", "b")))
objects$smooth <- smooth.basis(times, raw, bases$bspline)
objects$heavy_smooth <- smooth.basis(times, raw, fdPar(bases$bspline, 2, 10))

# The grid has both ends and every repeated knot, where a curve may jump.
grid <- sort(c(2:7, 2.13, 3.71, 4.001, 6.99))
values <- lapply(objects, function(x) unname(eval.fd(grid, if (is.fd(x)) x else x$fd)))
save(objects, grid, values, file = file.path(folder, "fd.RData"), compress = "xz")
saveRDS(objects$bspline, file.path(folder, "bspline.rds"))

arrays <- list(
  named = c(a = 1.5, b = NA),
  countdown = 5:1,
  counts = c(1L, NA),
  flags = c(TRUE, NA, FALSE),
  group = factor(c("low", NA, "high"), c("low", "high"), ordered = TRUE),
  matrix = matrix(c(1:5, NA), 2, dimnames = list(c("a", "b"), c(0.1, 0.5, 0.7))),
  cube = array(1:24, 2:4),
  table = data.frame(age = c(7, 9), sex = factor(c("m", "f")), row.names = c("a", "b")),
  repeated = list(a = 1, a = 2)
)
saveRDS(arrays, file.path(folder, "arrays.rds"))

# Version 3 stores these as the numbers they were made from, and version 2 as R's own text.
for (version in 2:3) {
  spelled <- list(
    fractions = as.character(c(1, NA, 0.1 + 0.2, 1 / 3, 1e5, 123456, 1e-5, -2.5, Inf)),
    whole = as.character(c(1L, NA, 123456L))
  )
  saveRDS(spelled, file.path(folder, sprintf("text%d.rds", version)), version = version)
}

# R would create the file "ran" on touching `promise`, or on calling or evaluating the others.
code <- new.env()
delayedAssign("promise", file.create("ran"), globalenv(), code)
code$call <- quote(file.create("ran"))
code$closure <- function() file.create("ran")
code$number <- 1
save(promise, envir = code, file = file.path(folder, "promise.RData"), eval.promises = FALSE)
save(call, closure, number, envir = code, file = file.path(folder, "code.RData"))
