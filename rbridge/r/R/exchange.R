# The file that Python's save() and the command write, so that a fit moves among the three.

fme_save <- function(object, file) {
  separation_of(readable(object, "fme_lm"))
  factors <- plain_factors(object)
  ask_python("save", list(path = path_of(file), factors = unname(factors)), list(object))
  coded <- unlist(lapply(factors, `[[`, "columns"))
  inputs <- setdiff(c(object$curve_names, object$covariate_names), coded)
  if (!is.null(object$terms) && length(derived <- setdiff(inputs, plain_names(object$terms)))) {
    message(
      "The file holds no formula, so new data for it need these as the formula computed them: ",
      listed(derived, Inf), "."
    )
  }
  invisible(file)
}

# Variables that are only looked up, as age and d$age are.
plain_names <- function(terms) {
  is_plain <- function(each) is.name(each) || function_name(each) %in% c("$", "[[")
  variable_names(terms)[vapply(as.list(attr(terms, "variables"))[-1], is_plain, NA)]
}

# Factors that are coded against their first level, which Python can do by itself.
plain_factors <- function(object) {
  found <- Map(function(name, levels) {
    columns <- object$covariate_names[object$covariate_terms == name]
    treated <- identical(object$contrasts[[name]], "contr.treatment")
    if (treated && name %in% plain_names(object$terms) && length(columns) == length(levels) - 1) {
      list(name = name, levels = levels, columns = columns)
    }
  }, names(object$xlevels), object$xlevels)
  Filter(length, found)
}

fme_load <- function(file) {
  found <- ask_python("load", list(path = path_of(file)))
  # Of the data only their layout is known.
  without_rows <- function(each) list(values = matrix(0, 0, length(each$axis$points)))
  curves <- lapply(found$curves, without_rows)
  data <- compact(
    curves = if (length(found$curve_names) > 1) stats::setNames(curves, found$curve_names) else
      curves[[1]],
    curve_names = found$curve_names,
    covariates = if (length(found$covariate_columns)) list(names = found$covariate_columns),
    offset = if (found$has_offset) list()
  )
  new_regression(found, found$kind, data, list(model = found$kind, classes = found$classes), NULL)
}

path_of <- function(file) {
  if (!is_column_name(file) || is.na(file)) refuse("file must be a single path.")
  file.path(normalizePath(dirname(file), mustWork = FALSE), basename(file))
}

has_subjects <- function(object) !is.null(object$data$subjects)

own_data <- function(object) {
  if (!has_subjects(readable(object))) {
    refuse(
      "This fit came from fme_load(), without the subjects that it was made from. Pass newdata ",
      "where that is possible, or use the fit as saveRDS() keeps it."
    )
  }
  object$data
}
