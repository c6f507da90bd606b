# A polygonal fd is its values at its nodes, so this needs no fda.
polygon_fd <- function(W) {
  nodes <- as.numeric(colnames(W))
  basis <- list(type = "polygonal", rangeval = range(nodes), nbasis = ncol(W), params = nodes)
  fdnames <- list(args = "time", reps = rownames(W), funs = "values")
  structure(list(coefs = t(W), basis = basis, fdnames = fdnames), class = "fd")
}

test_that("an fd is taken as curves, as response and as new data", {
  fit <- quick_fit(polygon_fd(study$W), rev(study$y))
  expect_equal(fitted(fit), fitted(plain_fit))
  expect_equal(predict(plain_fit, polygon_fd(study$W[5:1, ])), fitted(plain_fit)[5:1])
  expect_same_numbers(coef(quick_fit(y = polygon_fd(study$X))), coef(quick_fit(y = study$X)))
})

test_that("a grid on a part of an fd's range gives a fit on that part", {
  fit <- quick_fit(polygon_fd(study$W), grid = study$grid[1:16])
  expect_equal(coef(fit), coef(quick_fit(study$W[, 1:16])), ignore_attr = TRUE, tolerance = 1e-5)
  expect_equal(expect_silent(predict(fit, polygon_fd(study$W))), fitted(fit))
})

test_that("a new fd in other units of time gets a warning", {
  stretched <- `colnames<-`(study$W, seq(0, 100, length.out = 24))
  said <- capture_warnings(predict(plain_fit, polygon_fd(stretched)))
  expect_match(said[1], "fd on \\[0, 100\\]")
})

test_that("fda's smooths equal their evaluations", {
  skip_without_fda()
  basis <- fda::create.bspline.basis(c(0, 10), 20)
  smooth <- fda::smooth.basis(study$grid, t(study$W), basis)
  values <- t(fda::eval.fd(study$grid, smooth$fd))
  expected <- quick_fit(values, grid = study$grid, domain = c(0, 10))
  fit <- quick_fit(smooth, rev(study$y), grid = study$grid)
  expect_equal(fitted(fit), fitted(expected), tolerance = 1e-5)
  expect_equal(predict(fit, smooth$fd[c(3, 1)]), fitted(fit)[c(3, 1)])
  expect_equal(quick_fit(smooth$fd)$domain, c(0, 10))
})

test_that("a Fourier basis warns for the curves, and not for the response", {
  skip_without_fda()
  basis <- fda::create.fourier.basis(c(0, 1), 11)
  both <- fda::smooth.basis(1:20 / 20 - 0.025, fda::gait, basis)$fd
  expect_refused(fme_separate(both), "2 variables")
  expect_warning(pyfme:::read_curves(both[, 1], "W"), "no longer banded", class = "pyfme_warning")
  expect_silent(fit <- fme_baseline(fme_gait()$hip, both[, 2], rank = 2))
  expect_equal(fit$response_domain, c(0, 1))
  expect_equal(t(fda::gait[, , 1]), fme_gait()$hip, ignore_attr = TRUE)
})

test_that("functions of a fit come back as fd and bifd", {
  skip_without_fda()
  fit <- plain_fit
  expect_same_numbers(fda::eval.fd(fit$grid, fme_fd(fit)), coef(fit))
  expect_same_numbers(
    t(fda::eval.fd(fit$grid, fme_fd(fit, "eigenfunctions"))), fit$separation$eigenfunctions
  )
  denoised <- fda::eval.fd(fit$grid, fme_fd(fit, "denoised", study$W[3:4, ]))
  expect_same_numbers(t(denoised), predict(fit, type = "denoised")[3:4, ])
  expect_equal(colnames(denoised), c("s3", "s4"))
  fit <- quick_fit(y = study$X[, 1:7], periodic = TRUE)
  expect_same_numbers(t(fda::eval.bifd(fit$grid, fit$response_grid, fme_fd(fit))), coef(fit))
  expect_same_numbers(fda::eval.fd(fit$response_grid, fme_fd(fit, "intercept")), fit$intercept)
})
