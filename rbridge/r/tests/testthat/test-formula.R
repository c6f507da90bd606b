fit <- quick_formula(y ~ W + log(age) * sex)

test_that("a formula gives the fit of its model matrix", {
  coded <- model.matrix(~ log(age) * sex, subjects)[, -1]
  expected <- quick_fit(subjects$W, subjects$y, coded)
  expect_equal(coef(fit), coef(expected))
  expect_equal(coef(fit, "covariates"), coef(expected, "covariates"))
  expect_named(coef(fit, "covariates"), c("log(age)", "sexm", "log(age):sexm"))
  expect_equal(coef(quick_formula(y ~ . - id - age - sex)), coef(plain_fit))
  expect_equal(coef(update(fit, . ~ W)), coef(plain_fit))
  expect_equal(quietly(fme_lm(y ~ W, subjects, rank = 2, bandwidth = 0))$call$data, quote(subjects))
  expect_equal(coef(quick_formula(study$y ~ study$W, NULL)), coef(plain_fit))
  expect_output(print(fit), "Formula +y ~ W \\+ log")
})

test_that("subset and na.action drop subjects, and gaps in a curve do not", {
  d <- subjects
  d$W[cbind(1:20, 1:20)] <- NA
  d$W[3, ] <- d$age[5] <- d$y[7] <- NA
  padded <- quick_formula(y ~ W + age, d, subset = id != "s9", na.action = na.exclude)
  kept <- d[-c(3, 5, 7, 9), ]
  expect_equal(coef(padded), coef(quick_fit(kept$W, kept$y, kept["age"])))
  expect_equal(nobs(padded), 116)
  expect_equal(names(which(is.na(residuals(padded)))), c("3", "5", "7"))
  expect_equal(names(which(is.na(predict(padded, d)))), c("3", "5"))
  expect_equal(nrow(predict(padded, interval = "confidence")), 119)
  expect_error(quick_formula(y ~ W + age, d, na.action = na.fail), "missing values")
})

test_that("new data are coded as in the fit", {
  smooth <- quick_formula(y ~ poly(age, 2) + sex + W + scale(sqrt(age)))
  expect_equal(smooth$curve_names, "W")
  expect_equal(predict(smooth, droplevels(subjects[c(4, 2), ])), fitted(smooth)[c(4, 2)])
  expect_equal(predict(smooth, subjects["W"], type = "scores"), predict(smooth, type = "scores"))
  W <- subjects$W
  expect_refused(predict(quick_formula(y ~ W + age), subjects["age"]), "lacks the curve W")
  expect_refused(predict(smooth, W), "data frame or list")
  expect_error(predict(smooth, transform(subjects, sex = "x")), "new level")
})

test_that("curves from outside the data go by name, and never against it", {
  named <- `rownames<-`(subjects[c("y", "age")], subjects$id)
  backward <- study$W[120:1, ]
  expect_equal(fitted(quick_formula(y ~ backward, named)), fitted(plain_fit))
  expect_refused(quick_formula(y ~ backward), "another order than \"id\"")
})

test_that("terms that would be misread are refused", {
  expect_refused(quick_formula(y ~ age), "no curve")
  expect_refused(quick_formula(y ~ W - 1), "intercept")
  expect_refused(quick_formula(y ~ W + (1 | id)), "cluster")
  expect_refused(quick_formula(y ~ W + offset(age)), "Only the Poisson")
  expect_refused(quick_formula(y ~ W, family = binomial("probit")), "usual link")
  expect_refused(quick_fit(subset = 1:50), "goes with a formula")
})

test_that("the generics agree with each other", {
  expect_same_numbers(sqrt(diag(vcov(fit))), summary(fit)$coefficients$std_error)
  expect_equal(confint(fit, "sexm"), confint(fit, "covariates")["sexm", , drop = FALSE])
  expect_equal(sigma(fit), sd(residuals(fit)), tolerance = 0.1)
  found <- predict(fit, subjects[1:3, ], se.fit = TRUE, interval = "prediction", level = 0.9)
  expect_equal(found$fit[, "fit"], fitted(fit)[1:3])
  reach <- qnorm(0.95) * sqrt(found$se.fit^2 + sigma(fit)^2)
  expect_equal(found$fit[, "upr"] - found$fit[, "fit"], reach, tolerance = 0.1)
  expect_refused(AIC(fit), "anova\\(\\).*fme_compare")
})

test_that("anova tests what a nested fit lacks", {
  smaller <- update(fit, . ~ . - log(age):sex)
  table <- anova(smaller, fit)
  expect_equal(table$Chisq[2], (coef(fit, "covariates")[[3]])^2 / vcov(fit)[4, 4], tolerance = 0.1)
  expect_equal(anova(fit)["log(age):sex", ], table[2, ], ignore_attr = TRUE)
  expect_refused(anova(smaller, quick_formula(y ~ W + age)), "not nested")
  expect_refused(anova(quick_formula(y ~ W, subset = -1), fit), "same subjects")
})

test_that("broom's verbs give its tables", {
  skip_if_not_installed("generics")
  tidied <- generics::tidy(fit, conf.int = TRUE)
  expect_named(tidied, c(
    "term", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high"
  ))
  expect_same_numbers(tidied$conf.low[-1], confint(fit, "covariates")[, "lower"])
  expect_same_numbers(generics::tidy(fit, term = "slope")$estimate, coef(fit))
  expect_equal(generics::glance(fit)$sigma, sigma(fit))
  augmented <- generics::augment(fit, interval = "confidence")
  expect_equal(augmented$.fitted + augmented$.resid, subjects$y)
  expect_true(all(augmented$.lower < augmented$.fitted))
  expect_same_numbers(generics::augment(fit, newdata = subjects[2:3, ])$.fitted, fitted(fit)[2:3])
})

test_that("haven's declared missing values are missing, and NA as a level is a category", {
  skip_if_not_installed("haven")
  declared <- function(x) haven::labelled_spss(x, na_values = -99, na_range = c(900, 999))
  d <- transform(subjects, site = addNA(rep(c("a", NA, "b"), 40)))
  d$y <- declared(replace(d$y, 1:2, c(-99, 997)))
  expect_equal(nobs(quick_formula(y ~ W + site, d)), 118)
  columns <- data.frame(study$W)
  columns[[1]] <- declared(replace(columns[[1]], 5, -99))
  plain <- quick_fit(columns, d$y, d["site"])
  expect_equal(c(nobs(plain), sum(is.na(plain$data$curves$values))), c(118, 1))
  expect_named(coef(plain, "covariates"), c("site[b]", "site[<NA>]"))
})
