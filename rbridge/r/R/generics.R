# What R's users ask of any model.

fitted.fme_lm <- function(object, ...) {
  refuse_dots(...)
  own_data(object)
  # As for coxph.
  values <- if (object$kind == "cox") object$linear.predictors else object$fitted.values
  stats::napredict(object$na.action, values)
}

residuals.fme_lm <- function(object, ...) {
  refuse_dots(...)
  own_data(object)
  stats::naresid(object$na.action, object$residuals)
}

nobs.fme_lm <- function(object, ...) {
  warn_of_dots(..., expected = "use.fallback")
  readable(object)$n_answered
}

formula.fme_lm <- function(x, ...) {
  warn_of_dots(..., expected = "env")
  if (is.null(readable(x)$terms)) refuse("This fit was made without a formula.")
  stats::formula(x$terms)
}

# mice and other packages take their degrees of freedom from here.
df.residual.fme_lm <- function(object, ...) { # nolint: object_name_linter.
  warn_of_dots(...)
  separation_of(object)
  ask_python("residual_df", fits = list(object))
}

vcov.fme_lm <- function(object, term = "coefficients", ..., curve = NULL) {
  warn_of_dots(..., expected = "complete")
  separation_of(object)
  if (one_of(term, c("coefficients", "slope"), "term") == "slope") {
    return(slope_covariance(one_curve(object, curve)))
  }
  if (!is.null(curve)) refuse("curve belongs to the term \"slope\".")
  if (!is.null(object$response_grid)) {
    refuse("For a curve response these effects are curves: use as.data.frame(fit, term = ).")
  }
  names <- coefficient_names(object)
  structure(ask_python("covariance", fits = list(object)), dimnames = list(names, names))
}

slope_covariance <- function(object) {
  values <- ask_python("slope_covariance", list(curve = object$chosen), list(object))
  places <- unname(margins_of(object, "slope"))
  if (length(places) == 1) return(arrange(values, c(places, places)))
  grid <- places[[2]]
  # For a response curve: a matrix for each of its points.
  arrange(values, list(places[[1]], grid, grid))
}

sigma.fme_lm <- function(object, ...) {
  warn_of_dots(..., expected = "use.fallback")
  separation_of(object)
  if (!is_linear(object$kind)) {
    refuse("Only a linear or quadratic model has a residual standard deviation.")
  }
  arrange(ask_python("sigma", fits = list(object)), margins_of(object, "intercept"))
}

logLik.fme_lm <- function(object, ...) {
  refuse(
    "A calibrated fit maximises no likelihood of the response, so it has no logLik, AIC or BIC. ",
    "Compare nested fits with anova(), and any fits by cross-validation with fme_compare()."
  )
}

extractAIC.fme_lm <- function(fit, ...) logLik.fme_lm(fit)

deviance.fme_lm <- logLik.fme_lm

fitted.fme_separation <- function(object, ...) {
  refuse_dots(...)
  predict(object)
}

residuals.fme_separation <- function(object, ...) {
  denoised <- fitted(object, ...)
  curves <- object$data$curves
  if (is.null(curves$owner)) return(curves$values - denoised)
  if (is.matrix(curves$values)) return(curves$values - denoised[curves$owner, , drop = FALSE])
  refuse("These curves have times of their own, so their error is on no grid. Use fitted().")
}
