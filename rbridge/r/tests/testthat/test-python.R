gait <- fme_gait()
bend <- gait$knee[, "0.625"]
extra <- data.frame(first = gait$knee[, 1], site = rep(c("b", "a", "c"), 13))
in_python("
import warnings
import numpy as np, pandas as pd, pyfme
warnings.simplefilter('ignore', pyfme.FitWarning)
gait = pyfme.datasets.load_gait()
hip, knee = gait.hip, gait.knee
bend = knee.values[:, 12]
extra = pd.DataFrame({'first': knee.values[:, 0], 'site': list('bac') * 13})
")

test_that("the defaults are Python's", {
  fit <- quietly(fme_lm(gait$hip, gait$knee, periodic = TRUE, response_periodic = TRUE))
  in_python("model = pyfme.CalibratedRegression().fit(hip, knee)")
  expect_same_numbers(coef(fit), from_python("model.coef_"))
  expect_same_numbers(fitted(fit), from_python("model.predict(hip)"))
  expect_same_numbers(fit$r2, from_python("model.score(hip, knee)"))
  expect_equal(fit$rank, from_python("model.rank_"))
  expect_length(fit$warnings, from_python("len(model.warnings_)"))
})

for (response in c("bend", "knee")) {
  test_that(paste("bands, tables and tests are Python's, for", response), {
    y <- if (response == "bend") bend else gait$knee
    fit <- quick_fit(gait$hip, y, extra, periodic = TRUE, seed = 7)
    in_python(sprintf("
model = pyfme.CalibratedRegression(rank=3, bandwidth=0.05, random_state=7)
model.fit(hip, %s, extra)", c(bend = "bend", knee = "pyfme.Curves(knee, knee.grid)")[response]))
    expect_same_numbers(coef(fit, "covariates"), from_python("model.covariate_coef_"))
    expect_same_numbers(confint(fit), from_python("np.stack(model.conf_band(), -1)"))
    expect_same_numbers(
      confint(fit, level = 0.8, simultaneous = FALSE),
      from_python("np.stack(model.conf_band(0.8, False), -1)")
    )
    expect_same_numbers(as.matrix(as.data.frame(fit)), from_python("model.slope_table()"))
    table <- as.data.frame(fit, term = "covariates", level = 0.9)
    expect_same_numbers(
      as.matrix(table[table$term == "site[b]", names(table) != "term"]),
      from_python("model.coefficient_table(0.9).set_index('term').loc['site[b]']")
    )
    expect_same_numbers(summary(fit)$tests$p_value, from_python(
      "[test.p_value for test in model.summary().tests]"
    ))
    expect_same_numbers(
      fme_test(fit, "rank", 2)$statistic, from_python("model.separation_.test_rank(2).statistic")
    )
  })
}

test_that("the rank rules take their constants", {
  rules <- list(
    "'essential'" = "essential",
    "pyfme.EssentialRank(max_condition=10, size=12, n_subgrids=5)" =
      fme_rank_rule("essential", max_condition = 10, size = 12, n_subgrids = 5),
    "pyfme.SubgridRank(max_rank=4, cutoff=6.25, bandwidth=0.15)" =
      fme_rank_rule("subgrid", max_rank = 4, as_printed = TRUE)
  )
  for (code in names(rules)) {
    fit <- quietly(fme_separate(gait$hip, "completion", rules[[code]], 0, periodic = TRUE))
    in_python(sprintf("model = pyfme.CovarianceSeparation('completion', %s, 0).fit(hip)", code))
    expect_same_numbers(fit$eigenvalues, from_python("model.eigenvalues_"))
    expect_same_numbers(fit$rank_evidence$cutoff, from_python("model.rank_evidence_.cutoff"))
  }
})

test_that("the quadratic and the logistic model are Python's", {
  fit <- quick_fit(gait$hip, bend, model = "quadratic", periodic = TRUE)
  in_python("model = pyfme.CalibratedQuadraticRegression(rank=3, bandwidth=0.05).fit(hip, bend)")
  expect_same_numbers(
    confint(fit, "quadratic"), from_python("np.stack(model.conf_band(term='quadratic_coef'), -1)")
  )
  fit <- quick_fit(gait$hip, bend > 50, periodic = TRUE)
  in_python("
model = pyfme.CalibratedLogisticRegression(rank=3, bandwidth=0.05).fit(hip, bend > 50)")
  expect_same_numbers(predict(fit, gait$hip), from_python("model.predict_proba(hip)[:, 1]"))
  expect_same_numbers(predict(fit, type = "link"), from_python("model.decision_function(hip)"))
  expect_same_numbers(predict(fit, type = "class"), from_python("model.predict(hip)"))
})

test_that("the bootstrap is Python's", {
  fit <- quick_fit(gait$hip, gait$knee, extra, periodic = TRUE, response_periodic = TRUE)
  resampled <- quietly(fme_bootstrap(fit, 8, seed = 3))
  in_python("
model = pyfme.CalibratedRegression(rank=3, bandwidth=0.05)
resampled = pyfme.bootstrap(model, hip, knee, extra, n_resamples=8, random_state=3, progress=False)
")
  expect_same_numbers(resampled$samples$slope, from_python("resampled.samples['coef']"))
  expect_same_numbers(confint(resampled), from_python("np.stack(resampled.conf_band(), -1)"))
  expect_same_numbers(
    confint(resampled, "covariates", level = 0.5),
    from_python("np.stack(resampled.conf_band(0.5, False, term='covariate_coef'), -1)")
  )
  expect_equal(as.data.frame(resampled)[1:3], as.data.frame(fit)[1:3])
  expect_output(print(resampled), "Resamples +8")

  parts <- fme_bootstrap(quietly(fme_separate(study$W, rank = 3, bandwidth = 0.05)), 4)
  expect_equal(as.data.frame(parts)$component, c("PC1", "PC2", "PC3"))
  expect_equal(as.data.frame(parts, term = "error_share")$std_error, sd(parts$samples$error_share))
})

test_that("the baselines and their comparison are Python's", {
  fits <- list(
    simex = fme_baseline(
      gait$hip, bend, "simex", 3,
      extrapolation = "quadratic", n_simulations = 4, periodic = TRUE
    ),
    quick_fit(gait$hip, bend, periodic = TRUE)
  )
  in_python("
simex = pyfme.baselines.Simex('quadratic', rank=3, n_simulations=4)
table = pyfme.compare([simex, pyfme.CalibratedRegression(rank=3, bandwidth=0.05)], hip, bend, cv=3)
")
  expect_same_numbers(coef(fits$simex), from_python("simex.fit(hip, bend).coef_"))
  table <- fme_compare(fits, cv = 3)
  expect_equal(table$fit, c("simex", "fit 2"))
  expect_same_numbers(table$cv_r2, from_python("table['cv_r2']"))
  expect_refused(fme_compare(list(fits$simex, plain_fit)), "same subjects")
  expect_refused(confint(fits$simex), "fme_bootstrap")
})

test_that("every option of Python's estimators has an argument", {
  expect_reached <- function(class, r_function) {
    options <- from_python(sprintf("list(__import__('inspect').signature(%s).parameters)", class))
    expect_equal(setdiff(options, c(names(formals(r_function)), "random_state")), character())
  }
  for (model in c("", "Quadratic", "Logistic")) {
    expect_reached(sprintf("pyfme.Calibrated%sRegression", model), fme_lm)
  }
  expect_reached("pyfme.CovarianceSeparation", fme_separate)
  expect_reached("pyfme.SubgridRank", fme_rank_rule)
  expect_reached("pyfme.EssentialRank", fme_rank_rule)
})
