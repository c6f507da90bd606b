# Predictions, fitted values and residuals.

predict.fme_lm <- function(object, newdata = NULL, covariates = NULL, type = "response",
                           error_free = FALSE, ...) {
  refuse_dots(...)
  types <- c("response", "link", if (readable(object)$kind == "logistic") "class")
  type <- one_of(type, c(types, if (!is_baseline(object)) c("denoised", "scores")), "type")
  extras <- c(!is.null(covariates), flag(error_free, "error_free"))
  if (any(extras) && !type %in% types) {
    refuse("Denoised curves and scores take neither covariates nor error_free.")
  }
  if (!type %in% types) return(predict_signal(object, newdata, type))
  if (any(extras) && is.null(newdata)) {
    refuse("covariates and error_free describe newdata. Pass newdata too.")
  }
  values <- predict_response(object, newdata, covariates, type, error_free)
  if (type != "class") return(values)
  stats::setNames(object$classes[1 + (values > 0)], names(values))
}

predict_response <- function(object, newdata, covariates, type, error_free) {
  if (is.null(newdata)) {
    return((if (type != "response") object$linear.predictors) %or% object$fitted.values)
  }
  wanted <- object$data$covariates$names
  if (is.null(wanted) && !is.null(covariates)) refuse("The fit has no covariates. Leave them out.")
  if (!is.null(wanted) && is.null(covariates)) {
    refuse("The fit has the covariates ", listed(wanted, Inf), ". Pass them as covariates.")
  }
  data <- new_study(
    read_new_curves(newdata, object, noisy = !error_free && !is_baseline(object)),
    covariates = if (!is.null(wanted)) read_covariates(covariates, wanted)
  )
  request <- list(data = data, kind = type, error_free = error_free)
  arrange(ask_python("predict", request, list(object)), response_margins(object, data$labels))
}

predict.fme_separation <- function(object, newdata = NULL, type = "denoised", ...) {
  refuse_dots(...)
  predict_signal(readable(object), newdata, one_of(type, c("denoised", "scores"), "type"))
}

signal_data <- function(object, newdata) {
  if (is.null(newdata)) return(object$data[c("curves", "subjects", "labels")])
  new_study(read_new_curves(newdata, object, noisy = TRUE))
}

predict_signal <- function(object, newdata, type) {
  data <- signal_data(object, newdata)
  values <- ask_python("predict", list(data = data, kind = type, error_free = FALSE), list(object))
  columns <- margins_of(object, if (type == "scores") "eigenvalues" else "mean")
  arrange(values, list(data$labels, columns[[1]]))
}

fitted.fme_lm <- function(object, ...) {
  refuse_dots(...)
  readable(object)$fitted.values
}

residuals.fme_lm <- function(object, ...) {
  refuse_dots(...)
  readable(object)$residuals
}

nobs.fme_lm <- function(object, ...) readable(object)$n_answered

fitted.fme_separation <- function(object, ...) {
  refuse_dots(...)
  predict(object)
}

residuals.fme_separation <- function(object, ...) {
  denoised <- fitted(object, ...)
  object$data$curves$values - denoised
}
