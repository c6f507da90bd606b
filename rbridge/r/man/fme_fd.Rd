\name{fme_fd}
\alias{fme_fd}
\title{A function of a fit, as an fd or bifd}
\description{
The result passes exactly through the values on the grid, and fda can plot and evaluate it. This
needs the package fda.
}
\usage{
fme_fd(object, term = NULL, newdata = NULL, curve = NULL)
}
\arguments{
\item{object}{A regression, a baseline or a separation.}
\item{term}{\code{"slope"}, \code{"intercept"} (of a curve response), \code{"quadratic"},
  \code{"eigenfunctions"}, \code{"denoised"}, \code{"error_variance"} or
  \code{"signal_covariance"}. The default is the slope, or for a separation the eigenfunctions.}
\item{newdata}{Curves to denoise, in place of those of the fit.}
\item{curve}{Which of several curves.}
}
\value{
An \code{fd}, or for a surface a \code{bifd}. A slope surface takes the argument of \code{W} first,
as in fda's \code{linmod}; \code{coef} gives its transpose.
}
\examples{
if (requireNamespace("fda", quietly = TRUE)) {
  gait <- fme_gait()
  fit <- fme_lm(gait$hip, gait$knee[, "0.625"], rank = 4, periodic = TRUE)
  fda::eval.fd(c(0, 0.5), fme_fd(fit))
}
}
