W <- study$W
y <- study$y

as_lists <- function(W) {
  rows <- stats::setNames(nm = rownames(W))
  list(
    Ly = lapply(rows, function(row) unname(W[row, !is.na(W[row, ])])),
    Lt = lapply(rows, function(row) as.numeric(colnames(W))[!is.na(W[row, ])])
  )
}

test_that("matrices, data frames and lists give one fit, under their names", {
  expect_equal(plain_fit$grid, study$grid)
  expect_named(coef(plain_fit), colnames(W))
  expect_named(residuals(plain_fit), rownames(W))
  mangled <- quick_fit(data.frame(W))
  expect_same_numbers(coef(mangled), coef(plain_fit))
  expect_named(coef(mangled), make.names(colnames(W)))
  expect_same_numbers(coef(quick_fit(unname(W), grid = study$grid)), coef(plain_fit))
  expect_same_numbers(coef(quick_fit(I(W))), coef(plain_fit))
  expect_equal(fitted(quick_fit(as_lists(W))), fitted(plain_fit))
})

test_that("names that count from 1 are no grid, and those from 0 are", {
  expect_equal(quick_fit(as.data.frame(unname(W)))$domain, c(0, 1))
  colnames(W) <- 0:23
  expect_equal(quick_fit(W)$grid, 0:23)
  expect_equal(quick_fit(data.frame(W))$grid, 0:23)
  expect_equal(quick_fit(W, periodic = TRUE)$domain, c(-0.5, 23.5))
})

test_that("results follow the user's order of columns", {
  mixed <- c(5:24, 1:4)
  response <- outer(y, c("1" = 1, "2" = 2, "4" = -1)) + W[, 1:3]
  straight <- quick_fit(W, response)
  fit <- quick_fit(W[, mixed], response[, 3:1])
  expect_equal(fit$grid, study$grid[mixed])
  expect_equal(coef(fit), coef(straight)[3:1, mixed])
  expect_equal(confint(fit), confint(straight)[3:1, mixed, ])
  expect_equal(residuals(fit), response[, 3:1] - fitted(fit))
  expect_equal(predict(fit, type = "denoised"), predict(straight, type = "denoised")[, mixed])
  expect_equal(fme_covariance(fit, "error"), fme_covariance(straight, "error")[mixed, mixed])
  expect_equal(merge(as.data.frame(fit), as.data.frame(straight)) |> nrow(), 72)
  expect_equal(predict(fit, W), fitted(fit))
  expect_same_numbers(predict(fit, unname(W[, mixed])), fitted(fit))
  expect_refused(quick_fit(W[, mixed], grid = 1:24), "another order than the grid")
})

test_that("new curves must lie on the grid of the fit", {
  fit <- quick_fit(grid = 101:124)
  expect_equal(predict(fit, W), fitted(fit))
  expect_same_numbers(predict(fit, W[2, ]), fitted(fit)[2])
  expect_refused(predict(fit, W[, 24:1]), "another grid")
  expect_refused(predict(fit, t(W[1:3, ])), "transpose") |> quietly()
  colnames(W) <- letters[1:24]
  expect_refused(predict(quick_fit(W, grid = 1:24), W[, 24:1]), "other column names")
})

test_that("NA is missing, in curves and in the response", {
  W[cbind(1:20, 1:20)] <- NA
  y[3:4] <- NA
  fit <- quick_fit(W, y, data.frame(age = c(1, 2, NA, sqrt(4:120))))
  expect_equal(nobs(fit), 118)
  expect_identical(unname(fitted(fit)[3:4]), c(NA_real_, NA_real_))
  expect_output(print(fit), "Missing values +20.*No response +2 ")
  expect_false(anyNA(predict(fit, type = "denoised")))
  expect_equal(predict(plain_fit, as_lists(W[1, , drop = FALSE])), predict(plain_fit, W)[1])
  expect_refused(predict(plain_fit, list(Ly = list(1:3), Lt = list(9:11))), "outside")
  expect_refused(quick_fit(W, method = "completion"), "missing values.*method = \"likelihood\"")
})

test_that("Ly and Lt are matched by name, and Lid names the subjects", {
  W[cbind(1:20, 1:20)] <- NA
  lists <- as_lists(W)
  expected <- predict(plain_fit, W)
  expect_equal(predict(plain_fit, list(Ly = lists$Ly, Lt = rev(lists$Lt))), expected)
  expect_equal(predict(plain_fit, c(lapply(lists, unname), list(Lid = rownames(W)))), expected)
  numbered <- c(lapply(as_lists(study$W), unname), list(Lid = as.list(1:120)))
  expect_equal(fitted(quick_fit(numbered)), fitted(plain_fit))
})

test_that("what is not a curve is refused, with R's remedy", {
  expect_refused(quick_fit(data.frame(id = rownames(W), W)), "not numeric: \"id\"")
  expect_refused(quick_fit(data.frame(age = y, W)), "'age'.*row names; else drop it")
  expect_refused(quick_fit(array(0, c(4, 5, 2))), "t\\(x\\[, , 1\\]\\)")
  expect_refused(quick_fit(t(W), unname(y)), "transpose")
  expect_refused(quick_fit(replace(W, 121, Inf)), "column 2\\. .* with NA\\.")
  expect_refused(quick_fit(grid = factor(1:24)), "numeric")
  expect_refused(quick_fit(y = structure(cbind(y, 1), class = "Surv")), "right-censored")
  expect_refused(quick_fit(response_grid = 1:3), "one value a subject")
  expect_warning(fme_baseline(t(W), W[1, ], rank = 2), "a column", class = "pyfme_warning")
})
