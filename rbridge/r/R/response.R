# The response, and the model that it asks for.

models <- c("linear", "quadratic", "logistic", "poisson", "cox")

# Errors are robust to the variance, so a quasi-family is the same fit.
models_of_families <- c(
  "gaussian identity" = "linear", "binomial logit" = "logistic", "quasibinomial logit" = "logistic",
  "poisson log" = "poisson", "quasipoisson log" = "poisson"
)

model_of <- function(model, family) {
  if (!is.null(model)) model <- one_of(model, models, "model")
  if (is.null(family)) return(model)
  found <- if (identical(family, "cox")) "cox" else model_of_family(family)
  if (!is.null(model) && model != found && !(model == "quadratic" && found == "linear")) {
    refuse("model and family ask for different models. Give one of them.")
  }
  model %or% found
}

model_of_family <- function(family) {
  if (is_column_name(family)) family <- get0(family, asNamespace("stats"), mode = "function")
  if (is.function(family)) family <- family()
  name <- if (inherits(family, "family")) paste(family$family, family$link) else ""
  if (!name %in% names(models_of_families)) {
    refuse(
      "family must be gaussian, binomial or poisson, with its usual link. For survival times, ",
      "give Surv(time, event) as the response."
    )
  }
  models_of_families[[name]]
}

read_response <- function(y, model, grid = NULL, domain = NULL, periodic = NULL) {
  if (inherits(y, "Surv") || identical(model, "cox")) {
    part <- read_survival(y, model)
  } else if (holds_curves(y) && !(identical(model, "logistic") && NCOL(y) == 2)) {
    part <- read_curves(y, "y", grid, domain, periodic, noisy = FALSE)
    if (!is.null(part$data$owner)) refuse("A response must be one curve a subject, on one grid.")
    return(c(part, list(model = model %or% "linear")))
  } else {
    labels <- row_labels(y)
    y <- if (NCOL(y) == 2) one_trial(y) else if (is.data.frame(y)) y[[1]] else y
    y <- without_declared_missing(if (is.array(y)) as.vector(y) else unname(y))
    part <- read_scalar_response(y, labels, model)
  }
  if (!is.null(c(grid, domain, periodic))) {
    refuse("y is one value a subject, so it takes no response_grid, _domain or _periodic.")
  }
  part
}

read_scalar_response <- function(y, labels, model) {
  data <- as_column(y, "y")
  model <- model %or% if (is_category(y)) "logistic" else "linear"
  classes <- NULL
  if (model == "logistic") {
    classes <- sort(unique(if (is.factor(y)) droplevels(y) else y))
  } else if (is.logical(y)) {
    data <- as_column(as.double(y), "y")
  } else if (is_category(y)) {
    refuse("y is a factor or text, which only the logistic model takes. Pass numbers.")
  }
  c(new_part(data, labels, length(y), "y"), list(model = model, classes = classes))
}

# cbind(successes, failures), as glm takes it.
one_trial <- function(y) {
  counts <- as_values(y, "y")
  if (any(rowSums(counts) != 1 | !counts[, 1] %in% 0:1, na.rm = TRUE)) refuse_trials()
  ifelse(is.na(counts[, 2]), NA, counts[, 1])
}

refuse_trials <- function() {
  refuse(
    "The logistic model takes one trial a row, not cbind(successes, failures) or a proportion. ",
    "Repeat each subject's row for each trial, and fit with family = binomial and cluster = id. ",
    "For a rate, use successes ~ W + offset(log(trials)) with family = poisson."
  )
}

read_survival <- function(y, model) {
  if (!is.null(model) && model != "cox") {
    refuse("Survival times go to the Cox model of fme_lm(). Leave out model and family.")
  }
  if (!inherits(y, "Surv") && !setequal(colnames(y), c("time", "event"))) {
    refuse("The Cox model takes Surv(time, event), or a table with the columns time and event.")
  }
  if (inherits(y, "Surv") && !isTRUE(attr(y, "type") %in% c("right", "counting"))) {
    refuse(
      "Survival times must be right-censored, with one kind of event: Surv(time, event), or ",
      "with late entry Surv(entry, time, event)."
    )
  }
  roles <- utils::tail(c("entry", "time", "event"), ncol(y))
  table <- if (inherits(y, "Surv")) unclass(y) else y[, roles, drop = FALSE]
  columns <- lapply(unname(covariate_columns(table)$columns), function(column) {
    as_column(if (is.logical(column)) as.double(column) else column, "y")
  })
  data <- list(names = roles, columns = columns)
  c(new_part(data, row_labels(table), nrow(table), "y"), list(model = "cox"))
}

with_stratum <- function(response, stratum) {
  if (is.null(stratum)) return(response)
  if (response$model != "cox") {
    refuse(
      "strata() gives each stratum its own baseline hazard, so the response must be a Surv. A ",
      "survey's strata go in the argument strata; otherwise use the plain factor."
    )
  }
  response$data$names <- c(response$data$names, "stratum")
  response$data$columns <- c(response$data$columns, list(as_column(stratum, "strata()")))
  response
}
