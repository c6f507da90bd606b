test_that("a saved fit works in a new process, which starts Python late and needs no rpy2", {
  found <- in_new_process(input = list(fit = plain_fit, W = study$W), {
    # A folder of this name must not hide the Python package.
    dir.create(file.path(tempdir(), "pyfme"))
    setwd(tempdir())
    before <- Sys.getenv()
    library(pyfme)
    utils::capture.output(print(input$fit))
    untouched <- identical(Sys.getenv(), before) && !isNamespaceLoaded("reticulate")
    list(
      untouched = untouched, predicted = predict(input$fit, input$W), band = confint(input$fit),
      rpy2 = reticulate::py_eval("'rpy2' in __import__('sys').modules")
    )
  })
  expect_true(found$untouched)
  expect_equal(found$predicted, fitted(plain_fit))
  expect_equal(found$band, confint(plain_fit))
  expect_false(found$rpy2)
})

for (format in 1:3) test_that(paste("fits saved in format", format, "give their numbers"), {
  saved <- readRDS(test_path("fixtures", sprintf("format-%d.rds", format)))
  for (case in saved$regressions) {
    fit <- case$fit
    expect_equal(fit$format_version, format)
    expect_equal(predict(fit, case$W, case$covariates), case$predicted)
    expect_equal(predict(fit, case$W, case$covariates, error_free = TRUE), case$error_free)
    expect_equal(coef(fit), case$slope)
    expect_output(print(summary(fit)), "[Rr]ank")
  }
  fit <- saved$regressions$logistic$fit
  swing <- c(0.6, 1)
  expect_equal(fme_sensitivity(fit, swing)$estimate[2], fme_contrast(fit, swing)$estimate)
  terms <- predict(fit, type = "terms")
  expect_same_numbers(terms + attr(terms, "constant"), predict(fit, type = "link"))
  expect_equal(predict(saved$separation$fit, saved$separation$W), saved$separation$denoised)
  expect_false(anyNA(confint(saved$regressions$curve$fit)))
  if (format == 1) expect_output(print(saved$regressions$widened$fit), "Rank +[0-9]+\n +Left over")
})

test_that("a newer format, or a damaged fit, is refused", {
  newer <- replace(plain_fit, "format_version", plain_fit$format_version + 1)
  for (method in list(print, summary, coef, fitted, residuals, predict, confint, plot, fme_fd)) {
    expect_refused(method(newer), "Upgrade")
  }
  damaged <- replace(plain_fit, "python", list(plain_fit$python[1:100]))
  expect_refused(predict(damaged, study$W), "cannot be read")
})

test_that("a Python that does not exist gives the package's own error", {
  error <- in_new_process({
    Sys.setenv(RETICULATE_PYTHON = tempfile("python"))
    tryCatch(pyfme::fme_gait(), error = identity)
  })
  expect_s3_class(error, "pyfme_error")
  expect_match(conditionMessage(error), "^No Python .*RETICULATE_PYTHON")
})

test_that("a missing Python package gives the command that mends it", {
  expect_refused(
    pyfme:::import_backend("not_installed"),
    "^The Python package pyfme-regression [^\n]*'not_installed'[^\n]* -m pip install \\.$"
  )
  expect_match(pyfme:::install_remedy(list(ephemeral = TRUE), "none"), "venv .*r-pyfme")
})
