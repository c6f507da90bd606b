# Fitting: the arguments of each kind of fit, as a study.

of_formula <- c("data", "subset", "na.action", "design")
of_design <- c("data", "weights", "cluster", "strata")

# nolint start: object_name_linter. na.action is R's own name.
fme_lm <- function(W, y, covariates = NULL, model = NULL,
                   method = NULL, rank = NULL, bandwidth = NULL, seed = NULL,
                   grid = NULL, domain = NULL, periodic = NULL,
                   response_grid = NULL, response_domain = NULL, response_periodic = NULL,
                   slope_prior = NULL, family = NULL, weights = NULL, cluster = NULL,
                   offset = NULL, formula, data = NULL, subset = NULL, na.action = NULL,
                   correction = NULL, strata = NULL, design = NULL, within_groups = NULL) {
  # nolint end
  call <- match.call()
  model <- model_of(model, family)
  options <- given(
    method = method, rank = rank, bandwidth = bandwidth, seed = seed, slope_prior = slope_prior,
    correction = correction, within_groups = within_groups
  )
  if (!missing(W) && inherits(W, "formula")) {
    call <- as_formula_call(call)
    formula <- W
    if (!missing(y)) data <- y
  }
  if (is.null(call[["formula"]])) {
    refuse_arguments(call, of_formula, "goes with a formula, as in y ~ W.")
    parts <- list(
      W = W, y = y, covariates = covariates, weights = weights, cluster = cluster, offset = offset,
      strata = strata
    )
  } else {
    refuse_arguments(call, c("W", "y", "covariates"), "does not go with a formula. Name the rest.")
    extras <- compact(
      subset = substitute(subset), weights = substitute(weights), cluster = substitute(cluster),
      offset = substitute(offset), strata = substitute(strata)
    )
    if (!is.null(design)) {
      refuse_arguments(call, of_design, "does not go with design, which holds it already.")
      extras <- with_design(extras, design)
      data <- design$variables
    }
    parts <- read_formula(formula, data, extras, na.action, grid, response_grid)
  }
  curves <- read_each_curve(parts$W, grid, domain, periodic)
  response <- read_response(parts$y, model, response_grid, response_domain, response_periodic)
  response <- with_stratum(response, parts[["stratum"]])
  refuse_misfit(response, family, parts$offset)
  covariates <- read_covariates(parts$covariates)
  study <- study_of(curves, parts, response = response, covariates = covariates)
  fit <- fit_regression(response$model, options, c(study, parts$names), response, call)
  structure(c(unclass(fit), parts$fields), class = class(fit))
}

# With the names that update() looks for.
as_formula_call <- function(call) {
  names(call)[names(call) == "W"] <- "formula"
  if (is.null(call[["data"]])) names(call)[names(call) == "y"] <- "data"
  call
}

refuse_arguments <- function(call, names, why) {
  if (length(given <- intersect(names, names(call)))) refuse("The argument ", given[1], " ", why)
}

refuse_misfit <- function(response, family, offset) {
  if (!is.null(offset) && response$model != "poisson") {
    refuse("Only the Poisson model takes an offset. Subtract it from y, or make it a covariate.")
  }
  binomial <- !is.null(family) && response$model == "logistic"
  if (binomial && is.numeric(response$classes) && !all(response$classes %in% 0:1)) refuse_trials()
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
  data <- new_study(list(curves), response = response)
  fit_regression(method, options, data, response, match.call())
}

fme_separate <- function(W, method = NULL, rank = NULL, bandwidth = NULL, seed = NULL,
                         grid = NULL, domain = NULL, periodic = NULL, weights = NULL) {
  options <- given(method = method, rank = rank, bandwidth = bandwidth, seed = seed)
  curves <- read_curves(W, "W", grid, domain, periodic)
  data <- new_study(list(curves), weights = read_vector(weights, "weights"))
  fit_separation(options, data, match.call())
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
