# What R's users ask of any model.

fitted.fme_lm <- function(object, ...) {
  refuse_dots(...)
  # As for coxph.
  values <- if (readable(object)$kind == "cox") object$linear.predictors else object$fitted.values
  stats::napredict(object$na.action, values)
}

residuals.fme_lm <- function(object, ...) {
  refuse_dots(...)
  stats::naresid(readable(object)$na.action, object$residuals)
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

vcov.fme_lm <- function(object, ...) {
  warn_of_dots(..., expected = "complete")
  separation_of(object)
  if (!is.null(object$response_grid)) {
    refuse("For a curve response these effects are curves: use as.data.frame(fit, term = ).")
  }
  names <- coefficient_names(object)
  structure(ask_python("covariance", fits = list(object)), dimnames = list(names, names))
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
