set.seed(6)
# Curves without error, so that R's own models on their scores are the truth.
exact <- subjects
exact$W <- unname(study$X + rnorm(120 * 24, sd = 0.001))
exact$scores <- study$scores

test_that("each level of a factor may have its own slope", {
  d <- transform(subjects, y = y - 2 * (sex == "m") * study$effect)
  fit <- quick_formula(y ~ W * sex + age, d)
  expect_lt(relative_error(coef(fit)$f, study$slope), 0.3)
  expect_lt(relative_error(coef(fit, curve = "m"), -study$slope), 0.3)
  expect_named(coef(fit, "covariates"), c("sexm", "age"))
  expect_equal(predict(fit, d[2, ]), fitted(fit)[2])
  expect_equal(confint(fit)$m, confint(fit, "m"))
  table <- fme_contrast(fit, c(5, 9))
  expect_equal(table$estimate[3], table$estimate[2] - table$estimate[1])
  test <- fme_test(fit, "equal_slopes")
  expect_lt(test$p.value, 1e-4)
  expect_equal(anova(fit)["W:sex", "Pr(>Chisq)"], test$p.value)
  expect_equal(anova(quick_formula(y ~ W + sex + age, d), fit)$`Pr(>Chisq)`[2], test$p.value)
  expect_equal(rownames(predict(fit, type = "denoised", curve = "m")), paste(2 * 1:60))
  expect_named(coef(fit, "prediction_intercept"), c("f", "m"))
  expect_equal(nrow(fme_applicability(fit, d[1:3, ])), 3)
  terms <- predict(fit, type = "terms")
  expect_equal(rowSums(terms) + attr(terms, "constant"), fitted(fit))
  expect_equal(dim(confint(quietly(fme_bootstrap(fit, 3)), "slope[m]")), c(24, 2))
  expect_usable(fit)
  expect_gt(fme_test(quick_formula(y ~ W * sex), "equal_slopes")$p.value, 0.01)
})

test_that("interactions that are not built are refused", {
  expect_refused(quick_formula(y ~ W * age), "must be a factor")
  expect_refused(quick_formula(y ~ W:sex), "Write W \\* sex")
  expect_refused(quick_formula(y ~ W * sex * age), "one factor")
  expect_refused(fme_test(plain_fit, "equal_slopes"), "W \\* sex")
})

test_that("a survey and its subset have the standard errors and degrees of freedom of svyglm", {
  skip_if_not_installed("survey")
  exact <- transform(exact, stratum = rep(1:10, each = 12), psu = rep(1:3, each = 4))
  exact$w <- 1 + exact$age / 9
  exact$y <- exact$y + rep(rnorm(30, sd = 0.4), each = 4)
  # The subset empties two units.
  exact$inside <- !(exact$stratum < 3 & exact$psu == 1) & exact$age > 23
  whole <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, nest = TRUE, data = exact)
  for (design in list(whole, subset(whole, inside))) {
    fit <- quietly(fme_lm(y ~ W + age, design = design, rank = 3, bandwidth = 0))
    known <- survey::svyglm(y ~ age + scores, design)
    expect_equal(coef(fit, "covariates"), coef(known)["age"], tolerance = 0.02)
    expect_equal(sqrt(vcov(fit)["age", "age"] / vcov(known)["age", "age"]), 1, tolerance = 0.02)
    expect_equal(df.residual(fit), df.residual(known))
  }
  by_arguments <- quietly(fme_lm(
    y ~ W + age, exact,
    subset = inside, weights = w, cluster = psu, strata = stratum, rank = 3, bandwidth = 0
  ))
  expect_equal(vcov(by_arguments), vcov(fit))
  expect_refused(fme_lm(y ~ W, exact, design = whole), "holds it already")
  expect_refused(fme_lm(y ~ W, design = survey::as.svrepdesign(whole)), "replicate weights")
})

test_that("within groups, the slope is that of lm with an intercept for each", {
  d <- transform(exact, person = rep(1:10, each = 12))
  d$W <- d$W + d$person
  d$y <- d$y - 3 * d$person
  fit <- quick_formula(y ~ W, d, cluster = person, within_groups = TRUE, domain = c(0, 10))
  known <- coef(lm(y ~ scores + factor(person), d))[2:4]
  expect_same_numbers(fme_contrast(fit, study$basis)$estimate, known, 0.02)
  expect_refused(quick_formula(y ~ W, d, within_groups = TRUE), "cluster")
})

test_that("late entry and strata follow coxph, cox.zph and survfit", {
  skip_if_not_installed("survival")
  strata <- survival::strata
  d <- transform(exact, site = rep(c("north", "s"), each = 60), entry = runif(120, 0, 0.5))
  rate <- exp(0.2 * (study$effect - mean(study$effect)) + (d$sex == "m") - (d$site == "s"))
  d <- transform(d, time = entry + rexp(120, rate), died = 1:120 %% 5 > 0)
  fit <- quick_formula(survival::Surv(entry, time, died) ~ W + sex + strata(site), d)
  known <- survival::coxph(survival::Surv(entry, time, died) ~ scores + sex + strata(site), d)
  expect_equal(coef(fit, "covariates"), coef(known)["sexm"], tolerance = 0.05)
  expect_equal(residuals(fit), residuals(known), tolerance = 0.1)
  test <- fme_test(fit, "proportional_hazards")
  expected <- survival::cox.zph(known)$table["sex", "p"]
  expect_equal(test$table$p_value[test$table$term == "sexm"], expected, tolerance = 0.2)
  found <- predict(fit, d[70, ], type = "survival", times = 1, interval = "confidence")
  curve <- summary(survival::survfit(known, d[70, ], conf.type = "log-log"), times = 1)
  expect_same_numbers(found, c(curve$surv, curve$lower, curve$upper), 0.15)
  expect_usable(fit)
  expect_refused(quick_formula(y ~ W + strata(site), d), "must be a Surv")
  expect_refused(update(fit, . ~ . + strata(site):age), "part of an interaction")
})
