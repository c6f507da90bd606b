# The plain objects that hold the results.

# Raised when a field of the objects changes; `readable` must then still take the older ones.
format_version <- 3L

# With several curves, each of these is a list by their names. With a slope for each level of a
# factor, the `slope_fields` are lists by level.
slope_fields <- c("coefficients", "method", "rank", "bandwidth", "separation")
grid_fields <- c("grid", "domain", "periodic", "quadrature")

fit_separation <- function(options, data, call) {
  found <- ask_python("fit", list(kind = "separation", options = options, data = data))
  own <- describe_curve(found$curves[[1]], data$curves, NULL)
  fields <- c(own$separation, own[grid_fields])
  structure(c(fields, common_fields(found, own$axes, data, call)), class = "fme_separation")
}

fit_regression <- function(kind, options, data, response, call) {
  found <- ask_python("fit", list(kind = kind, options = options, data = data))
  new_regression(found, kind, data, response, call)
}

new_regression <- function(found, kind, data, response, call) {
  results <- found$regression
  other_axis <- found$response_axis
  if (!is.null(other_axis)) other_axis$names <- data$response$columns
  each <- Map(describe_curve, found$curves, each_curve(data), list(other_axis), kind)
  gathered <- function(field, names) {
    if (length(names) < 2) field(each[[1]]) else stats::setNames(lapply(each, field), names)
  }
  grids <- gathered(function(own) own$axes$grid, data$curve_names)
  axes <- compact(grid = grids, response_grid = other_axis)
  shape <- list(axes = axes, covariate_names = as.character(results$covariate_names), rank = 0)
  term <- function(name) arrange(results[[name]], margins_of(shape, name))
  by_subject <- function(name) arrange(results[[name]], response_margins(shape, data$labels))
  fields <- list(
    intercept = term("intercept"),
    covariate_effects = if (length(shape$covariate_names)) term("covariates"),
    covariate_names = shape$covariate_names, curve_names = data$curve_names,
    by = found[["by"]], within_groups = found$within_groups,
    fitted.values = by_subject("fitted"), residuals = by_subject("residuals"),
    linear.predictors = if (!is_linear(response$model)) by_subject("link"),
    weights = data$weights$values, r2 = results$r2, d2 = results$d2,
    concordance = results$concordance, n_answered = results$n_answered,
    classes = response$classes, kind = response$model,
    response_grid = points_of(other_axis), response_domain = other_axis$domain
  )
  of_curves <- lapply(stats::setNames(nm = c(slope_fields, grid_fields)), function(name) {
    names <- (if (name %in% slope_fields) found$by$levels) %or% data$curve_names
    gathered(function(own) own[[name]], names)
  })
  structure(c(of_curves, fields, common_fields(found, axes, data, call)), class = "fme_lm")
}

describe_curve <- function(found, curves, other_axis, kind = NULL) {
  axis <- c(found$axis, compact(names = curves$columns))
  own <- list(axes = compact(grid = axis, response_grid = other_axis), rank = found$rank)
  separation <- found$separation
  arrays <- c("mean", "eigenvalues", "eigenfunctions", "error_variance", "reliability")
  for (term in intersect(arrays, names(separation))) {
    separation[[term]] <- arrange(separation[[term]], margins_of(own, term))
  }
  c(own, list(
    coefficients = arrange(found$slope, margins_of(own, "slope")),
    method = separation$method %or% kind, bandwidth = separation$bandwidth,
    separation = if (length(separation)) separation, grid = points_of(axis), domain = axis$domain,
    periodic = axis$periodic, quadrature = axis$quadrature[axis$place]
  ))
}

common_fields <- function(found, axes, data, call) {
  column <- function(name) vapply(found$diagnostics, `[[`, "", name)
  diagnostics <- list2DF(list(
    code = column("code"), level = column("level"), message = column("message"),
    numbers = I(lapply(found$diagnostics, `[[`, "numbers"))
  ))
  list(
    warnings = diagnostics$message[diagnostics$level == "warning"], diagnostics = diagnostics,
    call = call, format_version = format_version, title = found$title,
    facts = stats::setNames(found$facts$text, found$facts$label), axes = axes, data = data,
    python = found$python
  )
}

# Every method starts here, so that an object from a newer release is never misread.
readable <- function(object, classes = c("fme_lm", "fme_separation")) {
  if (!inherits(object, classes)) {
    refuse("Expected an object of class ", listed(classes), ", not ", listed(class(object)), ".")
  }
  version <- object[["format_version"]]
  if (!is_single(version)) refuse("This object has no format version: it is damaged. Fit again.")
  if (version > format_version) {
    refuse(
      "This object was saved in format ", version, ", and this pyfme reads up to format ",
      format_version, ". Upgrade the R package and the Python package."
    )
  }
  object
}

has_several <- function(x) length(x$curve_names) > 1

each_curve <- function(data) if (has_several(data)) data$curves else list(data$curves)

# What `curve` chooses among: the curves, or the levels of W * sex.
slope_names <- function(object) object[["by"]]$levels %or% object$curve_names

has_slopes <- function(object) length(slope_names(object)) > 1

# The fit as if it had this slope alone. `chosen` tells Python which it is.
one_curve <- function(object, curve) {
  names <- slope_names(readable(object))
  if (!is.null(curve)) {
    if (is.null(names)) refuse("This fit has one curve, without a name. Leave curve out.")
    curve <- one_of(as.character(curve), names, "curve")
  }
  if (!has_slopes(object)) return(object)
  if (is.null(curve)) {
    kind <- if (has_several(object)) "the curves " else "a slope for each of "
    refuse("This fit has ", kind, listed(names, Inf), ". Choose one with `curve`.")
  }
  object[slope_fields] <- lapply(object[slope_fields], `[[`, curve)
  object$chosen <- curve
  if (!has_several(object)) return(one_level(object, curve))
  object[grid_fields] <- lapply(object[grid_fields], `[[`, curve)
  object$axes$grid <- object$axes$grid[[curve]]
  object$data$curves <- object$data$curves[[curve]]
  object$curve_names <- object$data$curve_names <- curve
  object
}

# The subjects of the other levels have another measurement model.
one_level <- function(object, level) {
  object[c("by", "na.action")] <- NULL
  if (is.null(by <- object$data[["by"]])) return(object)
  object$data <- take_subjects(object$data, which(by$levels[by$values] == level))
  object
}

# The fit as far as the input of this curve goes.
input_of <- function(object, name) if (has_several(object)) one_curve(object, name) else object

is_linear <- function(kind) kind %in% c("linear", "quadratic")

is_baseline <- function(object) inherits(object, "fme_lm") && is.null(object$separation)

separation_of <- function(object) {
  if (is_baseline(readable(object))) refuse("A baseline does not separate signal from error.")
  if (inherits(object, "fme_lm")) object$separation else object
}
