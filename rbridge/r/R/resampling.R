# The bootstrap, and cross-validation of several fits.

fme_bootstrap <- function(object, n_resamples = NULL, n_jobs = NULL, seed = NULL,
                          progress = interactive()) {
  options <- given(n_resamples = n_resamples, n_jobs = n_jobs, seed = seed, progress = progress)
  request <- list(data = own_data(object), options = options)
  found <- ask_python("bootstrap", request, list(object))
  keys <- if (inherits(object, "fme_lm")) bootstrap_keys(object) else
    stats::setNames(nm = names(found$estimates))
  margins <- lapply(stats::setNames(nm = names(keys)), function(term) {
    if (term %in% slope_terms(object)) {
      margins_of(one_curve(object, slope_names(object)[term == slope_terms(object)]), "slope")
    } else {
      margins_of(object, term)
    }
  })
  with_resamples <- lapply(margins, function(each) c(list(NULL), each))
  structure(
    list(
      estimates = stats::setNames(Map(arrange, found$estimates[keys], margins), names(keys)),
      samples = stats::setNames(Map(arrange, found$samples[keys], with_resamples), names(keys)),
      n_failed = found$n_failed, clustered = anyDuplicated(object$data$cluster$values) > 0,
      margins = margins, format_version = format_version
    ),
    class = "fme_bootstrap"
  )
}

# The slopes of several curves or levels are terms of their own.
slope_terms <- function(object) if (has_slopes(object)) paste0("slope[", slope_names(object), "]")

# Python's name for each term.
bootstrap_keys <- function(object) {
  keys <- python_terms[terms_of(object)]
  if (!has_slopes(object)) return(keys)
  c(stats::setNames(paste0("coef[", slope_names(object), "]"), slope_terms(object)), keys[-1])
}

bootstrap_band_of <- function(object, term, level, simultaneous) {
  terms <- names(readable(object, "fme_bootstrap")$estimates)
  term <- one_of(term %or% terms[1], terms, "The term")
  # As for the fit itself, so that the two sets of limits can stand side by side.
  if (term %in% scalar_terms) simultaneous <- simultaneous %or% FALSE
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
  as_table(do.call(tidy_table, bootstrap_band_of(x, term, level, simultaneous)), row.names)
}

fme_compare <- function(fits, cv = NULL, n_jobs = NULL, seed = NULL) {
  if (!is.list(fits) || is.object(fits) || length(fits) == 0) {
    refuse("fits must be a list of fits, as in list(calibrated = a, truncation = b).")
  }
  refuse_other_subjects(fits)
  data <- lapply(unname(fits), `[[`, "data")
  request <- list(data = data, options = given(cv = cv, n_jobs = n_jobs, seed = seed))
  names <- names(fits) %or% character(length(fits))
  names[!nzchar(names)] <- paste("fit", which(!nzchar(names)))
  list2DF(c(list(fit = names), ask_python("compare", request, fits)))
}
