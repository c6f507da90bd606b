# Predictions, denoised curves and scores.

signal_types <- c("denoised", "scores")

predict.fme_lm <- function(object, newdata = NULL, covariates = NULL, type = "response",
                           error_free = FALSE, ..., se.fit = FALSE, # nolint: object_name_linter.
                           interval = "none", level = 0.95, offset = NULL, times = NULL,
                           curve = NULL, stratum = NULL) {
  refuse_dots(...)
  # As for coxph.
  if (readable(object)$kind == "cox" && missing(type)) type <- "lp"
  type <- one_of(type, types_of(object), "type")
  interval <- one_of(interval, c("none", "confidence", "prediction"), "interval")
  uncertain <- flag(se.fit, "se.fit") || interval != "none"
  of_newdata <- flag(error_free, "error_free") || length(compact(covariates, offset, stratum))
  if (type %in% signal_types) {
    if (of_newdata || uncertain) {
      refuse("Denoised curves and scores take no covariates, offset, error_free or interval.")
    }
    return(predict_signal(one_curve(object, curve), newdata, type))
  }
  refuse_unused(type, of_newdata && is.null(newdata), uncertain, times, curve)
  new <- new_subjects(object, newdata, covariates, offset, error_free, stratum)
  request <- c(list(data = new$data, error_free = error_free), survival_settings(type, new, times))
  if (!uncertain) return(predict_response(object, new, type, request))
  request$options <- given(level = level)
  predict_with_limits(object, new, type, request, se.fit, interval)
}

types_of <- function(object) {
  own <- switch(object$kind, logistic = "class", cox = c("lp", "risk", "survival"))
  c("response", "link", own, if (!is_baseline(object)) c(signal_types, "terms"))
}

is_link <- function(type) type %in% c("link", "lp", "class")

refuse_unused <- function(type, lacks_newdata, uncertain, times, curve) {
  if (lacks_newdata) {
    refuse("covariates, offset, stratum and error_free describe newdata. Pass newdata too.")
  }
  if (uncertain && type %in% c("class", "terms")) {
    refuse("The type \"", type, "\" has no standard errors or intervals. Use type = \"link\".")
  }
  if (!is.null(times) && type != "survival") refuse("times belongs to the type \"survival\".")
  if (!is.null(curve)) refuse("curve belongs to the types ", listed(signal_types), ".")
}

# The `data` to predict from, and in `na.action` the rows that get NA.
new_subjects <- function(object, newdata, covariates, offset, error_free, stratum = NULL) {
  if (is.null(newdata)) {
    data <- own_data(object)
    # Within groups, fitted values have each group's own intercept, and predictions the average one.
    own <- !isTRUE(object$within_groups)
    return(list(data = data, na.action = object$na.action, own = own, stratum = own_strata(data)))
  }
  noisy <- !error_free && !is_baseline(object)
  parts <- list(W = newdata, covariates = covariates, offset = offset)
  if (needs_frame(object, newdata)) {
    if (length(compact(covariates, offset, stratum))) {
      refuse("With a formula, newdata holds all variables.")
    }
    parts <- read_new_frame(object, newdata, noisy)
  } else if (!is.null(object$covariate_terms) || length(strata_variables(object$terms))) {
    refuse("newdata must be a data frame or list with the variables of the formula.")
  }
  wanted <- object$data$covariates$names
  if (is.null(wanted) != is.null(parts$covariates)) {
    if (is.null(wanted)) refuse("The fit has no covariates. Leave them out.")
    refuse("The fit has the covariates ", listed(wanted, Inf), ". Pass them as covariates.")
  }
  if (is.null(object$data$offset) != is.null(parts$offset)) {
    refuse("Give an offset if the fit has one, and only then.")
  }
  curves <- read_each_new_curve(parts$W, object, noisy)
  list(
    data = study_of(curves, parts, covariates = read_covariates(parts$covariates, wanted)),
    na.action = parts$na.action, stratum = parts[["stratum"]] %or% stratum
  )
}

needs_frame <- function(object, newdata) {
  is_table <- is.list(newdata) && !is_curve_object(newdata)
  !is.null(object$terms) && is_table && !inherits(newdata, "fme_curves")
}

read_each_new_curve <- function(W, object, noisy) {
  names <- object$curve_names
  if (is.null(names) || (!has_several(object) && !is_several(W))) {
    return(list(read_new_curves(W, object, noisy)))
  }
  if (!is.list(W) || !all(names %in% names(W))) {
    refuse("newdata must be a list with the curves ", listed(names, Inf), ".")
  }
  lapply(stats::setNames(nm = names), function(name) {
    read_new_curves(W[[name]], input_of(object, name), noisy, name)
  })
}

predict_response <- function(object, new, type, request) {
  if (type == "terms") return(predict_terms(object, new, request))
  values <- if (type == "survival") {
    found <- ask_python("survival", request, list(object))
    structure(found$values, dimnames = list(new$data$labels, time = found$times))
  } else if (isTRUE(new$own)) {
    (if (is_link(type)) object$linear.predictors) %or% object$fitted.values
  } else {
    found <- ask_python("predict", c(request, link = is_link(type)), list(object))
    arrange(found, response_margins(object, new$data$labels))
  }
  values <- stats::napredict(new$na.action, values)
  if (type == "class") stats::setNames(object$classes[1 + (values > 0)], names(values)) else values
}

# In the shapes of predict.lm. For curves and for survival the limits are a third dimension.
predict_with_limits <- function(object, new, type, request, with_error, interval) {
  if (is_baseline(object)) refuse("A baseline has no standard errors or intervals.")
  if (interval == "prediction" && !is_linear(object$kind)) {
    refuse("Only a linear or quadratic model has prediction intervals. Use \"confidence\".")
  }
  margins <- response_margins(object, new$data$labels)
  if (type == "survival") {
    found <- ask_python("survival_limits", request, list(object))
    margins <- list(new$data$labels, time = as.character(found$times))
    found$times <- NULL
  } else {
    found <- ask_python("predict_limits", c(request, link = is_link(type)), list(object))
  }
  found <- lapply(found, function(x) stats::napredict(new$na.action, arrange(x, margins)))
  fit <- found$estimate
  if (interval != "none") {
    limits <- paste0(if (interval == "prediction") "prediction_", c("lower", "upper"))
    shape <- dim(fit) %or% length(fit)
    names <- dimnames(fit) %or% c(list(names(fit)), if (is.matrix(fit)) list(NULL))
    values <- c(fit, unlist(found[limits], use.names = FALSE))
    fit <- array(values, c(shape, 3), c(names, list(c("fit", "lwr", "upr"))))
  }
  if (with_error) list(fit = fit, se.fit = found$std_error) else fit
}

# Each term's part of the linear predictor, centred as by predict.lm.
predict_terms <- function(object, new, request) {
  if (!is.null(object$response_grid) || object$kind == "quadratic") {
    refuse("The type \"terms\" is for a response of one value a subject, without a quadratic term.")
  }
  found <- ask_python("terms", request, list(object))
  labels <- c(object$curve_names %or% "W", object$covariate_terms %or% found[["columns"]])
  values <- t(rowsum(t(found$values), labels, reorder = FALSE))
  rownames(values) <- new$data$labels
  in_formula <- order(match(colnames(values), attr(object$terms, "term.labels")))
  values <- stats::napredict(new$na.action, values[, in_formula, drop = FALSE])
  structure(values, constant = found$constant)
}

survival_settings <- function(type, new, times) {
  if (type != "survival") return(NULL)
  compact(times = numbers(times, "times"), stratum = if (length(new$stratum)) paste(new$stratum))
}

own_strata <- function(data) {
  place <- match("stratum", data$response$names)
  column <- if (!is.na(place)) data$response$columns[[place]]
  column$levels[column$values]
}

predict.fme_separation <- function(object, newdata = NULL, type = "denoised", ...) {
  refuse_dots(...)
  predict_signal(readable(object), newdata, one_of(type, signal_types, "type"))
}

# The curves alone.
curve_subjects <- function(object, newdata) {
  if (is.null(newdata)) {
    data <- own_data(object)
    own <- data[names(data) %in% c("curves", "curve_names", "subjects", "labels")]
    return(list(data = own, na.action = object$na.action))
  }
  parts <- if (needs_frame(object, newdata)) read_new_frame(object, newdata, TRUE, TRUE) else
    list(W = newdata)
  curves <- read_each_new_curve(parts$W, object, TRUE)
  list(data = study_of(curves, parts), na.action = parts$na.action)
}

predict_signal <- function(object, newdata, type) {
  new <- curve_subjects(object, newdata)
  values <- ask_python(type, list(data = new$data, curve = object$chosen), list(object))
  columns <- margins_of(object, if (type == "scores") "eigenvalues" else "mean")
  stats::napredict(new$na.action, arrange(values, list(new$data$labels, columns[[1]])))
}
