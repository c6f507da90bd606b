fit <- quick_formula(y ~ W + age, domain = c(0, 10))

test_that("a contrast finds the known effect, however the change is given", {
  inside <- study$grid > 5
  step <- function(t) if (t > 5) 1 else 0
  found <- fme_contrast(fit, list(late = c(5, 10), step, values = inside))
  expect_equal(found$change, c("late", "change 2", "values"))
  expect_same_numbers(found$estimate, rep(found$estimate[1], 3))
  truth <- sum(study$slope[inside]) * 10 / 24
  expect_lt(abs(found$estimate[1] - truth), 3 * found$std_error[1])
  expect_lt(found$std_error[1], 0.1 * truth)
  reversed <- quick_fit(subjects$W[, 24:1], subjects$y, subjects["age"], domain = c(0, 10))
  expect_same_numbers(fme_contrast(reversed, rev(inside))$estimate, found$estimate[1])
  expect_refused(fme_contrast(fit, c(5, 11)), "outside the domain")
  expect_refused(fme_contrast(fit, 1:5), "24 points")
  expect_refused(fme_contrast(fit, rev(study$W[1, ])), "is named")
})

test_that("regions have the sign of the true slope's mean", {
  regions <- fme_regions(fit)
  expect_setequal(sign(regions$estimate), c(-1, 1))
  mean_on <- function(start, end) mean(study$slope[study$grid > start & study$grid < end])
  expect_equal(sign(mapply(mean_on, regions$start, regions$end)), sign(regions$estimate))
  expect_lt(fme_test(fit, "constant_slope")$p.value, 1e-4)
})

test_that("the slope's covariance holds its standard errors", {
  expect_same_numbers(sqrt(diag(vcov(fit, "slope"))), as.data.frame(fit)$std_error)
  expect_equal(rownames(vcov(fit, term = "slope")), colnames(study$W))
})

test_that("the sensitivity analysis holds the fits under each correction", {
  change <- list(wave = study$basis[3, ])
  table <- fme_sensitivity(fit, change)
  none <- quietly(update(fit, correction = "none"))
  wave <- table[table$term == "wave", ]
  expect_equal(wave$correction, c("none", "auto", "full"))
  expect_same_numbers(wave$estimate[1], fme_contrast(none, change)$estimate)
  expect_same_numbers(wave$estimate[2], fme_contrast(fit, change)$estimate)
  expect_lt(wave$estimate[1], wave$estimate[2])
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(fit, "slope", uncorrected = TRUE))
})

test_that("the summary opens with the answer", {
  text <- utils::capture.output(print(summary(fit)))
  expect_match(text[3], "related to")
  expect_lt(grep("related to", text)[1], grep("Rank", text)[1])
})

test_that("the terms add up to the prediction, and are centred as those of lm", {
  d <- subjects
  d$W <- unname(study$X + rnorm(120 * 24, sd = 0.001))
  d$y <- d$y + d$age / 10
  exact <- quick_formula(y ~ poly(age, 2) + W + sex, d)
  found <- predict(exact, d[1:5, ], type = "terms")
  known <- predict(lm(y ~ poly(age, 2) + study$scores + sex, d), type = "terms")
  expect_equal(colnames(found), c("poly(age, 2)", "W", "sex"))
  expect_same_numbers(found, known[1:5, ], 0.01)
  expect_same_numbers(attr(found, "constant"), attr(known, "constant"))
  expect_equal(rowSums(found) + attr(found, "constant"), fitted(exact)[1:5])
})

test_that("the prediction coefficients are what predict applies to a measured curve", {
  applied <- study$W %*% (fit$quadrature * coef(fit, "prediction")) +
    subjects$age * coef(fit, "prediction_covariates")
  expect_same_numbers(applied + coef(fit, "prediction_intercept"), fitted(fit))
})

test_that("a curve unlike those of the fit is flagged", {
  new <- subjects[1:4, ]
  new$W[2, ] <- new$W[2, ] + 10 * (-1)^(1:24)
  new$W[3, ] <- NA
  expect_equal(fme_applicability(fit, new["W"])$outside, c(FALSE, TRUE, NA, FALSE))
  expect_warning(predict(fit, new), "outside|unlike", class = "pyfme_warning")
})

test_that("a fit moves to Python and back", {
  file <- tempfile(fileext = ".pyfme")
  fme_save(fit, file)
  loaded <- fme_load(file)
  expect_same_numbers(predict(loaded, subjects$W, subjects["age"]), fitted(fit))
  expect_same_numbers(coef(loaded), coef(fit))
  expect_equal(coef(loaded, "covariates"), coef(fit, "covariates"))
  expect_equal(fme_contrast(loaded, c(0, 5)), fme_contrast(fit, c(0, 5)))
  expect_refused(fitted(loaded), "fme_load")
  in_python(sprintf("import numpy as np, pyfme; model = pyfme.load(%s)", deparse(file)))
  expect_same_numbers(from_python("model.coef_"), coef(fit))
  expect_message(fme_save(quick_formula(y ~ W + log(age)), file), "\"log\\(age\\)\"")
  by_sex <- quick_formula(y ~ W * sex + age)
  expect_silent(fme_save(by_sex, file))
  expect_same_numbers(predict(fme_load(file), subjects$W, subjects[3:4]), fitted(by_sex))
})

test_that("mice pools with the fit's degrees of freedom, and not the subjects less the points", {
  skip_if_not_installed("mice")
  wide <- simulate_study(n = 40, size = 48)
  d <- data.frame(y = unname(wide$y), age = replace(rnorm(40), 1:6, NA))
  W <- unname(wide$W)
  imputed <- mice::mice(d, m = 2, maxit = 1, printFlag = FALSE, seed = 1)
  fits <- lapply(1:2, function(k) quick_formula(y ~ W + age, mice::complete(imputed, k)))
  pooled <- expect_silent(mice::pool(fits))$pooled
  expect_true(all(pooled$dfcom > 25 & pooled$dfcom < 40))
  ages <- vapply(fits, coef, 0, "covariates")
  expect_equal(pooled$estimate[2], mean(ages))
  contrasts <- lapply(fits, fme_contrast, list(early = c(0, 0.5)))
  expect_equal(mice::pool(contrasts)$pooled$b, var(vapply(contrasts, `[[`, 0, "estimate")))
})
