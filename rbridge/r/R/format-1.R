# Fits saved in format 1 do not hold their printed text. Printing them needs no Python either.

# Some of them widened the signal. What that leaves is no estimate of the error.
is_widened <- function(object) identical(object$method, "principal")

format_1_title <- function(x) {
  if (inherits(x, "fme_separation")) return("Separation of signal from error")
  if (is_baseline(x)) paste("Baseline:", x$method) else paste("Calibrated", x$kind, "regression")
}

format_1_facts <- function(x) {
  share <- if (!is_baseline(x)) {
    paste0(signif(100 * separation_of(x)$error_share, 3), "% of the curves' variance")
  }
  c(
    Curves = paste0(
      length(x$data$subjects), ", of ", length(x$grid), " points on ", interval_text(x$domain)
    ),
    "Log odds of" = if (length(x$classes)) paste0(x$classes[2], ", against ", x$classes[1]),
    Covariates = if (length(x$covariate_names)) toString(x$covariate_names),
    Method = x$method, Rank = x[["rank"]],
    if (is_widened(x)) {
      c("Left over" = share)
    } else if (!is.null(share)) {
      c(Bandwidth = paste(signif(x$bandwidth, 3), "of the domain"), "Error share" = share)
    },
    "R-squared" = if (!is.null(x$r2)) sprintf("%.3f in the sample", x$r2)
  )
}
