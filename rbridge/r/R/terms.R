# The terms of a fit: their estimates, limits and tables, and the covariances.

python_terms <- c(
  slope = "coef", intercept = "intercept", covariates = "covariate_coef",
  quadratic = "quadratic_coef"
)

terms_of <- function(fit) {
  names(python_terms)[c(TRUE, TRUE, length(fit$covariate_names) > 0, fit$kind == "quadratic")]
}

coef.fme_lm <- function(object, term = "slope", ...) {
  refuse_dots(...)
  switch(one_of(term, terms_of(readable(object)), "term"),
    slope = object$coefficients,
    intercept = object$intercept,
    covariates = object$covariate_effects,
    quadratic = surface_of(object, "quadratic")
  )
}

fme_covariance <- function(object, part) {
  separation_of(object)
  surface_of(object, one_of(part, c("signal", "error"), "part"))
}

surface_of <- function(object, part) {
  values <- ask_python("surface", list(part = part), list(object))
  arrange(values, unname(margins_of(object, "covariance")))
}

# A term's estimate, standard error and limits, with their margins.
band_of <- function(object, term, level, simultaneous) {
  if (is_baseline(readable(object))) {
    refuse("A baseline has no bands of its own. Take them from fme_bootstrap().")
  }
  term <- one_of(term, terms_of(object), "The term")
  options <- given(level = level, simultaneous = simultaneous)
  if (term %in% c("intercept", "covariates")) {
    if (isTRUE(simultaneous)) {
      refuse("The limits of this term hold singly. For simultaneous ones, use fme_bootstrap().")
    }
    options$simultaneous <- NULL
  }
  found <- ask_python("band", list(term = python_terms[[term]], options = options), list(object))
  margins <- margins_of(object, term)
  list(arrays = lapply(found, arrange, margins), margins = margins)
}

confint.fme_lm <- function(object, parm = "slope", level = 0.95, simultaneous = NULL, ...) {
  refuse_dots(...)
  do.call(limits_array, band_of(object, parm, level, simultaneous))
}

# data.frame() passes stringsAsFactors to every method.
refuse_table_dots <- function(..., stringsAsFactors) refuse_dots(...) # nolint: object_name_linter.

as_table <- function(band, row_names) {
  table <- do.call(tidy_table, band)
  if (is.null(row_names)) return(table)
  if (length(row_names) != nrow(table)) {
    refuse("The second argument is row.names. Give the term by name, as in term = \"slope\".")
  }
  `rownames<-`(table, row_names)
}

as.data.frame.fme_lm <- function(x, row.names = NULL, # nolint: object_name_linter.
                                 optional = FALSE, ..., term = "slope", level = 0.95,
                                 simultaneous = NULL) {
  refuse_table_dots(...)
  as_table(band_of(x, term, level, simultaneous), row.names)
}
