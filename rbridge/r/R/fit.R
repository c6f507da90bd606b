# Fitting, and the plain objects that hold the results.

# Raised when a field of the objects changes; `readable` must then still take the older ones.
format_version <- 1L

fme_lm <- function(W, y, covariates = NULL, model = NULL,
                   method = NULL, rank = NULL, bandwidth = NULL, seed = NULL,
                   grid = NULL, domain = NULL, periodic = NULL,
                   response_grid = NULL, response_domain = NULL, response_periodic = NULL) {
  if (!is.null(model)) model <- one_of(model, c("linear", "quadratic", "logistic"), "model")
  options <- given(method = method, rank = rank, bandwidth = bandwidth, seed = seed)
  curves <- read_curves(W, "W", grid, domain, periodic)
  response <- read_response(y, model, response_grid, response_domain, response_periodic)
  data <- new_study(curves, response, if (!is.null(covariates)) read_covariates(covariates))
  fit_regression(response$model, options, data, response, match.call())
}

fme_baseline <- function(W, y, method = "truncation", rank = NULL, seed = NULL, ...,
                         grid = NULL, domain = NULL, periodic = NULL,
                         response_grid = NULL, response_domain = NULL, response_periodic = NULL) {
  known <- list(
    truncation = c("max_rank", "n_splits"),
    simex = c("extrapolation", "error_variance", "n_simulations")
  )
  method <- one_of(method, names(known), "method")
  if (sum(...names() %in% known[[method]]) < ...length()) {
    refuse("The further options of \"", method, "\" are ", listed(known[[method]]), ".")
  }
  options <- given(rank = rank, seed = seed, ...)
  curves <- read_curves(W, "W", grid, domain, periodic, noisy = FALSE)
  response <- read_response(y, "linear", response_grid, response_domain, response_periodic)
  fit_regression(method, options, new_study(curves, response), response, match.call())
}

fme_separate <- function(W, method = NULL, rank = NULL, bandwidth = NULL, seed = NULL,
                         grid = NULL, domain = NULL, periodic = NULL) {
  options <- given(method = method, rank = rank, bandwidth = bandwidth, seed = seed)
  data <- new_study(read_curves(W, "W", grid, domain, periodic))
  found <- fit_in_python("separation", options, data)
  structure(c(found$separation, common_fields(found, data, match.call())), class = "fme_separation")
}

fme_rank_rule <- function(rule, size = NULL, n_subgrids = NULL, max_rank = NULL, cutoff = NULL,
                          bandwidth = NULL, max_condition = NULL, as_printed = FALSE) {
  rule <- one_of(rule, c("subgrid", "essential"), "rule")
  if (rule == "subgrid" && !is.null(max_condition)) {
    refuse("max_condition belongs to the essential rule.")
  }
  constants <- given(
    size = size, n_subgrids = n_subgrids, max_rank = max_rank, cutoff = cutoff,
    bandwidth = bandwidth, max_condition = max_condition
  )
  structure(
    list(rule = rule, as_printed = flag(as_printed, "as_printed"), constants = constants),
    class = "fme_rank_rule"
  )
}

fit_in_python <- function(kind, options, data) {
  found <- ask_python("fit", list(kind = kind, options = options, data = data))
  found$axes$grid$names <- data$curves$columns
  if (length(found$axes) == 2) found$axes$response_grid$names <- data$response$columns
  for (term in c("mean", "eigenvalues", "eigenfunctions", "error_variance")) {
    if (is.null(found$separation)) break
    found$separation[[term]] <- arrange(found$separation[[term]], margins_of(found, term))
  }
  found
}

common_fields <- function(found, data, call) {
  axis <- found$axes$grid
  list(
    grid = points_of(axis), domain = axis$domain, periodic = axis$periodic,
    quadrature = axis$quadrature[axis$place], warnings = as.character(found$warnings),
    call = call, format_version = format_version, axes = found$axes, data = data,
    python = found$python
  )
}

fit_regression <- function(kind, options, data, response, call) {
  found <- fit_in_python(kind, options, data)
  results <- found$regression
  found$covariate_names <- as.character(results$covariate_names)
  term <- function(name) arrange(results[[name]], margins_of(found, name))
  by_subject <- function(name) arrange(results[[name]], response_margins(found, data$labels))
  fields <- list(
    coefficients = term("slope"), intercept = term("intercept"),
    covariate_effects = if (length(found$covariate_names)) term("covariates"),
    covariate_names = found$covariate_names,
    fitted.values = by_subject("fitted"), residuals = by_subject("residuals"),
    linear.predictors = if (kind == "logistic") by_subject("link"),
    r2 = results$r2, n_answered = results$n_answered, classes = response$classes,
    kind = response$model, method = found$separation$method %or% kind,
    rank = found$rank, bandwidth = found$separation$bandwidth, separation = found$separation,
    response_grid = points_of(found$axes$response_grid),
    response_domain = found$axes$response_grid$domain
  )
  structure(c(fields, common_fields(found, data, call)), class = "fme_lm")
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

is_baseline <- function(object) inherits(object, "fme_lm") && is.null(object$separation)

# What a widened signal leaves is no estimate of the error, and has no band.
is_widened <- function(object) identical(object$method, "principal")

separation_of <- function(object) {
  if (is_baseline(readable(object))) refuse("A baseline does not separate signal from error.")
  if (inherits(object, "fme_lm")) object$separation else object
}
