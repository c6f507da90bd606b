\name{fme_baseline}
\alias{fme_baseline}
\title{The estimators that the paper compares its own with}
\description{
Spectral truncation is least squares on the leading principal components, with no regard to
measurement error. SIMEX corrects it for error that is uncorrelated along the curve. Both need
complete curves, and take no covariates.
}
\usage{
fme_baseline(W, y, method = "truncation", rank = NULL, seed = NULL, ...,
             grid = NULL, domain = NULL, periodic = NULL,
             response_grid = NULL, response_domain = NULL, response_periodic = NULL)
}
\arguments{
\item{W}{Curves: a matrix or data frame with one curve a row, an \code{fd}, or
  \code{list(Ly = , Lt = )}. See \link{pyfme-input}.}
\item{y}{One number a subject, or curves.}
\item{method}{\code{"truncation"} or \code{"simex"}.}
\item{rank}{The number of components, or \code{"cv"}, the default, for two-fold cross-validation.}
\item{seed}{A whole number for all random draws. The default is fixed.}
\item{\dots}{For truncation, \code{max_rank} and \code{n_splits} of the cross-validation. For SIMEX,
  \code{extrapolation} (\code{"linear"} or \code{"quadratic"}), \code{error_variance} and
  \code{n_simulations}.}
\item{grid, domain, periodic}{Where the curves were measured, the interval that integrals run
  over, and whether its end joins its start. By default they are read from \code{W}.}
\item{response_grid, response_domain, response_periodic}{The same for a curve response.}
}
\value{
An \code{\link{fme_lm}} object without a separation or tests. Its confidence bands come from
\code{\link{fme_bootstrap}}.
}
\seealso{\code{\link{fme_compare}}}
\examples{
gait <- fme_gait()
fme_baseline(gait$hip, gait$knee, periodic = TRUE, response_periodic = TRUE)
}
