# Curves of rank 3 on [0, 10] with a known slope. The error of neighbouring points is correlated.
simulate_study <- function(n = 120, size = 24, seed = 1) {
  set.seed(seed)
  grid <- 10 * (seq_len(size) - 0.5) / size
  basis <- rbind(1, sqrt(2) * sin(pi * grid / 5), sqrt(2) * cos(pi * grid / 5)) / sqrt(10)
  scores <- matrix(rnorm(3 * n), n) %*% diag(c(4, 3, 2))
  X <- 2 + scores %*% basis
  noise <- matrix(rnorm(n * (size + 1), sd = 0.6), n)
  W <- X + noise[, -1] + noise[, -(size + 1)]
  dimnames(W) <- dimnames(X) <- list(paste0("s", seq_len(n)), signif(grid, 10))
  slope <- drop(c(0.5, -1, 1) %*% basis)
  effect <- drop(X %*% slope) * 10 / size
  list(
    W = W, X = X, y = 1 + effect + rnorm(n, sd = 0.5), effect = effect, scores = scores,
    grid = grid, basis = basis, slope = slope
  )
}

study <- simulate_study()

# The fit's own warnings depend on the numerics, which Python's tests cover.
quietly <- function(code) suppressWarnings(code, classes = "pyfme_warning")

quick_fit <- function(W = study$W, y = study$y, ..., rank = 3, bandwidth = 0.05) {
  quietly(fme_lm(W, y, ..., rank = rank, bandwidth = bandwidth))
}

plain_fit <- quick_fit()

relative_error <- function(estimate, truth) sqrt(sum((estimate - truth)^2) / sum(truth^2))

expect_refused <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "pyfme_error")
}

expect_same_numbers <- function(found, expected, tolerance = 1e-6) {
  testthat::expect_equal(as.vector(found), as.vector(expected), tolerance = tolerance)
}

skip_without_fda <- function() {
  testthat::skip_if_not(nzchar(system.file(package = "fda")), "the R package fda is not installed")
}

# Python's own results, by a way that shares nothing with the package's.
in_python <- function(code) invisible(reticulate::py_run_string(code, convert = FALSE))

from_python <- function(code) {
  unlist(reticulate::py_eval(sprintf("np.ravel(%s, order='F').tolist()", code)))
}

# The value of `code` in a new R process, where `input` is what was passed here.
in_new_process <- function(code, input = NULL) {
  files <- tempfile(c("script", "input", "output"))
  on.exit(unlink(files))
  saveRDS(list(code = substitute(code), input = input, libraries = .libPaths()), files[2])
  writeLines(c(
    "files <- commandArgs(TRUE)", "job <- readRDS(files[1])", ".libPaths(job$libraries)",
    "saveRDS(eval(job$code, job), files[2])"
  ), files[1])
  program <- file.path(R.home("bin"), "Rscript")
  log <- system2(program, shQuote(files), stdout = TRUE, stderr = TRUE, env = "R_TESTS=")
  if (!file.exists(files[3])) stop(paste(log, collapse = "\n"))
  readRDS(files[3])
}

# The study as one data frame, with the curves as a matrix column.
subjects <- data.frame(
  id = rownames(study$W), y = unname(study$y), age = 20 + (1:120 * 37) %% 50,
  sex = factor(rep(c("f", "m"), 60))
)
subjects$W <- `rownames<-`(study$W, NULL)

# The call is passed on whole, since subset and weights are read in the data.
quick_formula <- function(formula, data = subjects, ...) {
  call <- match.call()
  call[[1]] <- quote(fme_lm)
  call[c("data", "rank", "bandwidth")] <- list(substitute(data), 3, 0.05)
  quietly(eval(call, parent.frame()))
}

expect_usable <- function(fit) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  testthat::expect_output(print(summary(fit)), "Tests")
  testthat::expect_silent(plot(fit))
}
