test_that("a subject predicted alone gets its fitted value, whatever the terms", {
  terms <- c(
    "scale(W, scale = FALSE)", "I(2 * base::scale(W, TRUE, FALSE)) + I(age - mean(age))",
    "t(t(W) - colMeans(W))", "I(W[, 1:20] / sd(W)) + poly(log(age / max(age)), 2)",
    "t(apply(W, 1, function(x) x - x[1] / 2))"
  )
  for (term in terms) {
    fit <- quick_formula(reformulate(term, "y"))
    expect_equal(predict(fit, subjects[7, ]), fitted(fit)[7], label = term)
    scores <- predict(fit, type = "scores")
    expect_equal(predict(fit, subjects[7, ], type = "scores"), scores[7, , drop = FALSE])
  }
})

test_that("a term that cannot be fixed warns when it meets new subjects", {
  fit <- quick_formula(y ~ apply(W, 2, function(x) x - mean(x)))
  expect_warning(predict(fit, subjects[1:5, ]), "term apply.*other subjects")
  expect_warning(predict(quick_formula(y ~ W + rank(age)), subjects[1:5, ]), "term rank\\(age\\)")
  # As an earlier release saved it.
  old <- quick_formula(y ~ scale(W, scale = FALSE))
  attr(old$terms, "predvars") <- attr(old$terms, "variables")
  expect_warning(predict(old, subjects[1:5, ]), "Fit again")
})

test_that("one new subject may have two curves", {
  d <- subjects
  d$V <- unname(simulate_study(size = 16, seed = 2)$W)
  fit <- quick_formula(y ~ W + V, d)
  expect_equal(predict(fit, d[1, ]), fitted(fit)[1])
})

test_that("penalised terms are refused", {
  skip_if_not_installed("survival")
  for (term in c("survival::frailty.gamma(sex)", "survival::ridge(age, theta = 1000)")) {
    formula <- reformulate(c("W", term), quote(survival::Surv(age, y > 0)))
    expect_refused(quick_formula(formula), "is penalised")
  }
})

test_that("an fdata keeps its axis", {
  points <- 900 + 4 * (0:23)
  values <- `dimnames<-`(study$W, list(1:120, 1:24))
  spectra <- structure(
    list(data = values, argvals = points, rangeval = range(points)),
    class = "fdata"
  )
  expected <- quick_fit(unname(values), unname(study$y), grid = points)
  fit <- quick_formula(y ~ spectra)
  expect_equal(fit$grid, points)
  expect_same_numbers(coef(fit), coef(expected))
  expect_same_numbers(coef(quick_fit(spectra)), coef(expected))
  expect_same_numbers(predict(fit, list(spectra = spectra)), fitted(expected))
  expect_refused(quick_fit(spectra, grid = 1:24), "grid of its own")
})

test_that("no method ignores an unknown argument in silence", {
  for (method in list(vcov, nobs, sigma, coef, confint, fitted, predict, summary, anova)) {
    expect_condition(method(plain_fit, trem = "slope"), "\"trem\"")
  }
})
