large <- simulate_study(n = 1500, seed = 2)

test_that("a known slope, intercept and covariate effects are recovered on the user's domain", {
  group <- factor(rep(c("low", "high", "mid"), 500), c("low", "mid", "high"))
  age <- 50 + large$scores[, 1] + rnorm(1500, sd = 3)
  y <- large$y + c(0, 1, 3)[group]
  fit <- quick_fit(large$W, y, data.frame(group, age), domain = c(0, 10))
  expect_lt(relative_error(coef(fit), large$slope), 0.1)
  expect_named(coef(fit, "covariates"), c("group[mid]", "group[high]", "age"))
  expect_lt(max(abs(coef(fit, "covariates") - c(1, 3, 0)) / c(0.4, 0.4, 0.05)), 1)
  intercept <- as.data.frame(fit, term = "intercept")
  expect_lt(abs(intercept$estimate - 1), 4 * intercept$std_error)
  band <- confint(fit, level = 0.9999)
  expect_true(all(band[, "lower"] < large$slope & large$slope < band[, "upper"]))
  expect_lt(fme_test(fit, "no_effect")$p.value, 1e-6)
  expect_lt(fme_test(fit, "uncorrelated_error")$p.value, 1e-6)
  expect_lt(fme_test(fit, "rank", rank = 2)$p.value, 1e-6)
})

test_that("a slope surface has a row for each point of the response", {
  shape <- c(1, 2, 3, 2, -1)
  y <- outer(large$effect, shape) + rnorm(5 * 1500)
  fit <- quick_fit(large$W, y, domain = c(0, 10), response_grid = 11:15)
  expect_lt(relative_error(coef(fit), outer(shape, large$slope)), 0.1)
  expect_equal(fitted(fit) + residuals(fit), y, ignore_attr = TRUE)
  expect_equal(fit$response_grid, 11:15)
})

test_that("a quadratic kernel is recovered", {
  y <- large$y + 0.2 * large$scores[, 2]^2
  fit <- quick_fit(large$W, y, model = "quadratic", domain = c(0, 10))
  expect_lt(relative_error(coef(fit, "quadratic"), 0.2 * tcrossprod(large$basis[2, ])), 0.25)
  expect_lt(fme_test(fit, "no_quadratic")$p.value, 1e-6)
})

test_that("a logistic slope is that of the second level", {
  ill <- runif(1500) < plogis(0.3 * (large$effect - mean(large$effect)))
  y <- factor(ifelse(ill, "ill", "well"), c("well", "ill"))
  fit <- quick_fit(large$W, y, domain = c(0, 10))
  expect_lt(relative_error(coef(fit), 0.3 * large$slope), 0.3)
})

test_that("the separation finds the signal and the error", {
  parts <- quietly(fme_separate(large$W, domain = c(0, 10)))
  expect_equal(parts$rank, 3)
  expect_lt(relative_error(parts$eigenvalues, c(16, 9, 4)), 0.15)
  expect_lt(relative_error(fme_covariance(parts, "signal"), cov(large$X)), 0.1)
  expect_lt(relative_error(fme_covariance(parts, "error"), cov(large$W - large$X)), 0.25)
  expect_lt(mean((fitted(parts) - large$X)^2), 0.4 * mean((large$W - large$X)^2))
  expect_equal(fitted(parts) + residuals(parts), large$W)
  scores <- predict(parts, type = "scores")
  expect_same_numbers(t(t(scores %*% parts$eigenfunctions) + parts$mean), fitted(parts))
})

test_that("truncation is least squares on principal components", {
  fit <- fme_baseline(study$W, study$y, rank = 2, domain = c(0, 10))
  expect_equal(fitted(fit), fitted(lm(study$y ~ prcomp(study$W)$x[, 1:2])), tolerance = 1e-6)
})

test_that("an error-free prediction is the integral", {
  fit <- plain_fit
  integral <- coef(fit, "intercept") + drop(study$X %*% (coef(fit) * fit$quadrature))
  expect_equal(quietly(predict(fit, study$X, error_free = TRUE)), integral)
  expect_equal(predict(fit, study$W), fitted(fit))
})
