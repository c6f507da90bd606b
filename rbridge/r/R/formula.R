# A formula and its data, as the curves, response and covariates of the plain interface.

# Terms of other packages, which would pass for ordinary covariates.
refused_terms <- c(
  cluster = "Give it as the argument cluster.", "|" = "For repeated rows use the argument cluster.",
  frailty = "Use cluster.",
  tt = "Effects are constant in time.", pspline = "Use splines::ns().", s = "Use splines::ns().",
  lf = "Write the curve's name alone.", ff = "Write the curve's name alone."
)

formula_terms <- function(formula, data) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("The formula needs a response and a curve, as in y ~ W.")
  }
  terms <- stats::terms(formula, data = if (is.data.frame(data)) data, simplify = TRUE)
  # Without what was subtracted, whose missing values would drop subjects.
  terms <- stats::terms(stats::formula(terms))
  if (attr(terms, "intercept") == 0) refuse("The model needs its intercept. Remove the 0 or -1.")
  for (variable in Filter(is.call, as.list(attr(terms, "variables"))[-1])) {
    name <- function_name(variable)
    if (name %in% names(refused_terms)) {
      refuse("The term ", deparse1(variable), " is not supported. ", refused_terms[[name]])
    }
  }
  terms
}

read_formula <- function(formula, data, extras, na_action, grid, response_grid) {
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    refuse("data must be a data frame or a list.")
  }
  terms <- formula_terms(formula, data)
  response <- variable_names(terms)[1]
  found <- curve_frame(terms, data, extras, na_action, function(name, value, expression) {
    if (name != response) {
      if (is_curve_variable(value, expression)) list(grid = grid, noisy = TRUE)
    } else if (is_curve_variable(value, NULL) && !identical(NCOL(value), 2L)) {
      list(grid = response_grid, noisy = FALSE)
    }
  })
  frame <- found$frame
  terms <- attr(frame, "terms")
  curves <- found$curves[names(found$curves) != response]
  if (nrow(frame) == 0) refuse("No subject is left after subset and na.action.")
  by <- by_variable(terms, frame, names(curves))
  Map(refuse_numbers_as_text, frame[-1], names(frame)[-1])
  design <- covariate_matrix(terms, frame, names(curves))
  list(
    W = curves, y = found$curves[[response]] %or% frame[[1]], covariates = design,
    weights = frame[["(weights)"]], cluster = frame[["(cluster)"]],
    strata = frame[["(strata)"]], stratum_size = frame[["(stratum_size)"]],
    by = if (length(by)) drop(frame[[by]]), stratum = stratum_of(terms, frame),
    offset = stats::model.offset(frame), labels = row_labels(frame),
    names = compact(response_name = response, by_name = by),
    fields = list(
      terms = terms, model = frame[!names(frame) %in% names(found$curves)],
      na.action = attr(frame, "na.action"),
      xlevels = stats::.getXlevels(terms, frame), contrasts = attr(design, "contrasts"),
      covariate_terms = attr(design, "terms"), sample_terms = found$sample_terms
    )
  )
}

# The columns of model.matrix, but for the intercept, the curves and the strata.
covariate_matrix <- function(terms, frame, curves, contrasts = NULL) {
  # model.matrix refuses a factor of one level, as the strata may be.
  strata <- strata_variables(terms)
  frame[strata] <- lapply(frame[strata], as.integer)
  all <- stats::model.matrix(stats::delete.response(terms), frame, contrasts)
  kept <- !attr(all, "assign") %in% c(0, terms_with(terms, c(curves, strata)))
  if (!any(kept)) return(NULL)
  structure(
    `rownames<-`(all[, kept, drop = FALSE], NULL),
    contrasts = attr(all, "contrasts"),
    terms = attr(terms, "term.labels")[attr(all, "assign")[kept]]
  )
}

# The same parts for new subjects. Those with a missing value are in `na.action`.
read_new_frame <- function(object, newdata, noisy, curves_only = FALSE) {
  terms <- stats::delete.response(object$terms)
  own <- variable_names(terms) %in% object$curve_names
  if (curves_only) {
    kept <- as.list(attr(terms, "variables"))[-1][own]
    sum <- Reduce(function(left, right) call("+", left, right), kept)
    predvars <- attr(terms, "predvars")[c(TRUE, own)]
    terms <- stats::terms(stats::as.formula(call("~", sum), environment(terms)))
    attr(terms, "predvars") <- predvars
  }
  extras <- if (!curves_only) compact(offset = object$call[["offset"]])
  levels <- if (curves_only) list() else object$xlevels
  contrasts <- if (!curves_only) object$contrasts
  layout_of <- function(name, value, expression) {
    if (!name %in% object$curve_names) return(NULL)
    # R would quietly take the curves of the fit from the workspace.
    if (!any(c(all.vars(expression), attr(value, "layout")$key) %in% names(newdata))) {
      refuse("newdata lacks the curve ", name, ". Add it, as in list(", name, " = new_curves).")
    }
    list(grid = input_of(object, name)$axes$grid$points, noisy = noisy)
  }
  found <- curve_frame(terms, newdata, extras, stats::na.exclude, layout_of, levels)
  frame <- found$frame
  if (nrow(frame) == 0) refuse("Every row of newdata has a missing value.")
  warn_of_sample_terms(intersect(variable_names(terms), c(object$sample_terms, found$sample_terms)))
  classes <- attr(object$terms, "dataClasses")
  stats::.checkMFClasses(classes[!names(classes) %in% object$curve_names], frame)
  list(
    W = found$curves, labels = row_labels(frame), na.action = attr(frame, "na.action"),
    covariates = covariate_matrix(terms, frame, names(found$curves), contrasts),
    offset = stats::model.offset(frame), stratum = stratum_of(terms, frame)
  )
}
