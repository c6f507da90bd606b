# The bootstrap, and cross-validation of several fits.

fme_bootstrap <- function(object, n_resamples = NULL, n_jobs = NULL, seed = NULL,
                          progress = interactive()) {
  options <- given(n_resamples = n_resamples, n_jobs = n_jobs, seed = seed, progress = progress)
  request <- list(data = readable(object)$data, options = options)
  found <- ask_python("bootstrap", request, list(object))
  terms <- if (inherits(object, "fme_lm")) {
    python_terms[terms_of(object)]
  } else {
    stats::setNames(nm = names(found$estimates))
  }
  margins <- Map(margins_of, term = names(terms), MoreArgs = list(fit = object))
  with_resamples <- lapply(margins, function(each) c(list(NULL), each))
  structure(
    list(
      estimates = stats::setNames(Map(arrange, found$estimates[terms], margins), names(terms)),
      samples = stats::setNames(Map(arrange, found$samples[terms], with_resamples), names(terms)),
      n_failed = found$n_failed, margins = margins, format_version = format_version
    ),
    class = "fme_bootstrap"
  )
}

bootstrap_band_of <- function(object, term, level, simultaneous) {
  terms <- names(readable(object, "fme_bootstrap")$estimates)
  term <- one_of(term %or% terms[1], terms, "The term")
  # As for the fit itself, so that the two sets of limits can stand side by side.
  if (term %in% c("intercept", "covariates")) simultaneous <- simultaneous %or% FALSE
  request <- list(
    estimate = object$estimates[[term]], samples = object$samples[[term]],
    options = given(level = level, simultaneous = simultaneous)
  )
  list(arrays = ask_python("bootstrap_band", request), margins = object$margins[[term]])
}

confint.fme_bootstrap <- function(object, parm = NULL, level = 0.95, simultaneous = NULL, ...) {
  refuse_dots(...)
  do.call(limits_array, bootstrap_band_of(object, parm, level, simultaneous))
}

as.data.frame.fme_bootstrap <- function(x, row.names = NULL, # nolint: object_name_linter.
                                        optional = FALSE, ..., term = NULL, level = 0.95,
                                        simultaneous = NULL) {
  refuse_table_dots(...)
  as_table(bootstrap_band_of(x, term, level, simultaneous), row.names)
}

fme_compare <- function(fits, cv = NULL, n_jobs = NULL, seed = NULL) {
  if (!is.list(fits) || is.object(fits) || length(fits) == 0) {
    refuse("fits must be a list of fits, as in list(calibrated = a, truncation = b).")
  }
  data <- lapply(fits, function(fit) readable(fit, "fme_lm")$data)
  if (!all(vapply(data, identical, NA, data[[1]]))) {
    refuse("The fits must have the same curves, response, covariates and grids, given alike.")
  }
  request <- list(data = data[[1]], options = given(cv = cv, n_jobs = n_jobs, seed = seed))
  names <- names(fits) %or% character(length(fits))
  names[!nzchar(names)] <- paste("fit", which(!nzchar(names)))
  list2DF(c(list(fit = names), ask_python("compare", request, fits)))
}
