W <- study$W
high <- unname(study$y > median(study$y)) != (seq_len(120) %% 7 == 0)

test_that("whole numbers need no L, and nothing is rounded", {
  expect_equal(coef(quick_fit(rank = 3L)), coef(plain_fit))
  expect_refused(quick_fit(rank = 2.5), "whole number.*2\\.5")
  expect_refused(quick_fit(rank = TRUE), "single number")
  expect_refused(quick_fit(rank = 2:3), "single number")
  expect_refused(quick_fit(seed = 1.5), "whole number")
  expect_refused(quick_fit(rank = fme_rank_rule("subgrid", size = 10.5)), "whole number")
  expect_refused(fme_bootstrap(plain_fit, 10.5), "whole number")
  expect_refused(quick_fit(periodic = NA), "TRUE or FALSE")
})

test_that("arguments that would be ignored are refused", {
  expect_refused(predict(plain_fit, new_data = W), "Unused arguments: \"new_data\"")
  expect_refused(predict(plain_fit, error_free = TRUE), "newdata")
  expect_refused(predict(plain_fit, W, data.frame(a = 1:120)), "no covariates")
  expect_refused(predict(plain_fit, W, type = "class"), "type must be one of")
  expect_refused(as.data.frame(plain_fit, "intercept"), "by name")
  expect_refused(confint(plain_fit, "intercept", simultaneous = TRUE), "singly")
  expect_refused(coef(plain_fit, "quadratic"), "term must be one of")
  expect_refused(fme_test(plain_fit, "no_effect", rank = 2), "rank belongs")
  expect_refused(fme_baseline(W, study$y, n_simulations = 3), "max_rank")
  expect_refused(fme_rank_rule("subgrid", max_condition = 3), "essential")
  expect_equal(data.frame(plain_fit), as.data.frame(plain_fit))
})

test_that("a binary response keeps its type and its order of levels", {
  logical <- quick_fit(W, high)
  classes <- predict(logical, W, type = "class")
  expect_identical(classes, fitted(logical) > 0.5)
  expect_equal(plogis(predict(logical, W, type = "link")), predict(logical, W))
  expect_equal(unname(fitted(logical) + residuals(logical)), as.numeric(high))

  numeric <- quick_fit(W, high + 1, model = "logistic")
  expect_equal(predict(numeric, W, type = "class"), classes + 1)
  text <- quick_fit(W, ifelse(high, "yes", "no"))
  expect_equal(predict(text, W, type = "class"), ifelse(classes, "yes", "no"))
  reversed <- quick_fit(W, factor(ifelse(high, "yes", "no"), c("yes", "unused", "no")))
  expect_equal(coef(reversed), -coef(logical), tolerance = 1e-5)
  expect_equal(levels(predict(reversed, type = "class")), c("yes", "no"))
  expect_equal(unname(predict(reversed, type = "class") == "yes"), unname(classes))
  expect_output(print(reversed), "no, against yes")

  expect_equal(nobs(quick_fit(W, replace(high, 1, NA))), 119)
  expect_equal(quick_fit(W, high, model = "linear")$kind, "linear")
  expect_refused(quick_fit(W, factor(high), model = "linear"), "only the logistic")
  expect_refused(quick_fit(W, gl(3, 40)), "3 classes")
})

test_that("covariates are coded by label, whatever the codes of new data", {
  extra <- data.frame(
    dose = factor(rep(c("low", "high"), 60), c("low", "high")), smokes = rep(1:3, 40) == 1,
    site = rep(c("b", "a"), each = 60)
  )
  extra$age <- scale(sqrt(1:120))
  fit <- quick_fit(covariates = extra)
  expect_named(coef(fit, "covariates"), c("dose[high]", "smokes[TRUE]", "site[b]", "age"))
  coded <- model.matrix(~., extra)[, -1]
  rownames(coded) <- NULL
  expect_same_numbers(coef(quick_fit(covariates = coded), "covariates"), coef(fit, "covariates"))
  new <- data.frame(when = Sys.Date(), rev(extra))
  new$dose <- factor(new$dose, c("high", "low"))
  expect_equal(predict(fit, W, new), fitted(fit))
  expect_equal(predict(fit, W[2, , drop = FALSE], droplevels(extra[2, ])), fitted(fit)[2])
  expect_refused(predict(fit, W), "Pass them as covariates")
  expect_refused(predict(fit, W, extra[-1]), "Absent: \"dose\"")
  expect_refused(predict(fit, W, transform(extra, site = "c")), "has not seen")
  expect_refused(quick_fit(covariates = new), "is a Date")
  expect_refused(quick_fit(covariates = c("?", 2:120)), "numbers as text")
  expect_refused(quick_fit(covariates = c(1, NA, 3:120)), "missing.*'s2'")
})

test_that("text is data, in any encoding", {
  levels <- c("'); raise SystemExit #\n", iconv("caf\u00e9 \\\"%s", "UTF-8", "latin1"))
  extra <- stats::setNames(data.frame(factor(rep(levels, 60), levels)), "\u5e74 {x}")
  fit <- quick_fit(covariates = extra)
  expect_named(coef(fit, "covariates"), "\u5e74 {x}[caf\u00e9 \\\"%s]")
  expect_equal(predict(fit, W, extra), fitted(fit))
})

test_that("Python's errors and warnings are R's conditions", {
  error <- tryCatch(quick_fit(bandwidth = 2), error = identity)
  expect_match(conditionMessage(error), "^bandwidth must be")
  expect_match(error$details, "Traceback")
  separated <- study$scores[, 1] > 0
  heard <- character()
  fit <- withCallingHandlers(
    fme_lm(W + 20 * separated, separated, rank = 3, bandwidth = 0.05),
    pyfme_warning = function(warning) {
      heard <<- c(heard, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
  )
  expect_match(heard, "separat", all = FALSE)
  expect_setequal(heard, fit$warnings)
})
