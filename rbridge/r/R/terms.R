# The terms of a fit: their estimates, limits and tables, and the covariances.

python_terms <- c(
  slope = "coef", intercept = "intercept", covariates = "covariate_coef",
  quadratic = "quadratic_coef"
)

terms_of <- function(fit) {
  present <- c(TRUE, fit$kind != "cox", length(fit$covariate_names) > 0, fit$kind == "quadratic")
  names(python_terms)[present]
}

scalar_terms <- c("intercept", "covariates")

coef.fme_lm <- function(object, term = "slope", ..., curve = NULL) {
  refuse_dots(...)
  of_prediction <- if (!is_baseline(readable(object))) names(prediction_terms)
  term <- one_of(term, c(terms_of(object), of_prediction), "term")
  if (!is.null(curve)) object <- one_curve(object, curve)
  switch(term,
    slope = object$coefficients,
    intercept = object$intercept,
    covariates = object$covariate_effects,
    quadratic = surface_of(object, "quadratic"),
    prediction_rule(object, prediction_terms[[term]])
  )
}

fme_covariance <- function(object, part, curve = NULL) {
  separation_of(object)
  surface_of(one_curve(object, curve), one_of(part, c("signal", "error"), "part"))
}

surface_of <- function(object, part) {
  values <- ask_python("surface", list(part = part, curve = object$chosen), list(object))
  arrange(values, unname(margins_of(object, "covariance")))
}

# A term's estimate, standard error and limits, with their margins.
band_of <- function(object, term, level, simultaneous) {
  if (is_baseline(readable(object))) {
    refuse("A baseline has no confidence bands of its own. Take them from fme_bootstrap().")
  }
  options <- given(level = level, simultaneous = simultaneous, curve = object$chosen)
  if (term %in% scalar_terms) {
    if (isTRUE(simultaneous)) {
      refuse("The limits of this term hold singly. For simultaneous ones, use fme_bootstrap().")
    }
    options <- given(level = level)
  }
  found <- ask_python("band", list(term = python_terms[[term]], options = options), list(object))
  margins <- margins_of(object, term)
  list(arrays = lapply(found, arrange, margins), margins = margins)
}

# `present` applied to a term's band; for the slopes of several curves, a list of those by name.
each_band <- function(object, term, curve, level, simultaneous, present) {
  term <- one_of(term, terms_of(readable(object)), "The term")
  if (!is.null(curve)) object <- one_curve(object, curve)
  one <- function(fit) present(band_of(fit, term, level, simultaneous))
  if (!has_slopes(object) || term %in% scalar_terms) return(one(object))
  lapply(stats::setNames(nm = slope_names(object)), function(name) one(one_curve(object, name)))
}

confint.fme_lm <- function(object, parm = "slope", level = 0.95, simultaneous = NULL, ...,
                           curve = NULL) {
  refuse_dots(...)
  # As for lm, coefficients go by name too.
  if (length(parm) && !any(parm %in% terms_of(readable(object)))) {
    if (is_column_name(parm) && parm %in% slope_names(object)) {
      return(confint(object, "slope", level, simultaneous, curve = parm))
    }
    if (all(parm %in% c("(Intercept)", object$covariate_names)) && !isTRUE(simultaneous)) {
      return(as.matrix(coefficient_table(object, level)[parm, c("lower", "upper")]))
    }
  }
  each_band(object, parm, curve, level, simultaneous, function(band) do.call(limits_array, band))
}

# The intercept and the covariates of a scalar response, a row each.
coefficient_table <- function(object, level) {
  if (!is.null(readable(object)$response_grid)) {
    refuse("For a curve response these effects are curves: use as.data.frame(fit, term = ).")
  }
  tables <- lapply(intersect(scalar_terms, terms_of(object)), function(term) {
    list2DF(lapply(band_of(object, term, level, NULL)$arrays, unname))
  })
  columns <- c("estimate", "std_error", "lower", "upper", "p_value")
  empty <- list2DF(lapply(stats::setNames(nm = columns), function(name) numeric()))
  `rownames<-`(do.call(rbind, c(list(empty), tables)), coefficient_names(object))
}

coefficient_names <- function(object) {
  c(if ("intercept" %in% terms_of(object)) "(Intercept)", object$covariate_names)
}

# data.frame() passes stringsAsFactors to every method.
refuse_table_dots <- function(..., stringsAsFactors) refuse_dots(...) # nolint: object_name_linter.

# `tables` is one table, or one for each curve or level, whose name goes in `column`.
as_table <- function(tables, row_names, column = "curve") {
  table <- tables
  if (!is.data.frame(tables)) {
    names <- stats::setNames(list(rep(names(tables), vapply(tables, nrow, 0L))), column)
    table <- cbind(names, do.call(rbind, unname(tables)))
  }
  if (is.null(row_names)) return(table)
  if (length(row_names) != nrow(table)) {
    refuse("The second argument is row.names. Give the term by name, as in term = \"slope\".")
  }
  `rownames<-`(table, row_names)
}

as.data.frame.fme_lm <- function(x, row.names = NULL, # nolint: object_name_linter.
                                 optional = FALSE, ..., term = "slope", level = 0.95,
                                 simultaneous = NULL, curve = NULL) {
  refuse_table_dots(...)
  present <- function(band) do.call(tidy_table, band)
  tables <- each_band(x, term, curve, level, simultaneous, present)
  as_table(tables, row.names, if (is.null(x[["by"]])) "curve" else "group")
}
