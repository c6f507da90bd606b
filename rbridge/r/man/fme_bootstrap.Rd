\name{fme_bootstrap}
\alias{fme_bootstrap}
\alias{confint.fme_bootstrap}
\alias{as.data.frame.fme_bootstrap}
\alias{print.fme_bootstrap}
\title{A bootstrap of subjects}
\description{
Repeats a fit on subjects, or clusters, drawn with replacement. The rank and the error band are held
at those of the fit.
}
\usage{
fme_bootstrap(object, n_resamples = NULL, n_jobs = NULL, seed = NULL,
              progress = interactive())

\method{confint}{fme_bootstrap}(object, parm = NULL, level = 0.95, simultaneous = NULL, ...)
\method{as.data.frame}{fme_bootstrap}(x, row.names = NULL, optional = FALSE, ...,
              term = NULL, level = 0.95, simultaneous = NULL)
\method{print}{fme_bootstrap}(x, ...)
}
\arguments{
\item{object, x}{For \code{fme_bootstrap} a regression, a baseline or a separation; for the methods
  its result.}
\item{n_resamples}{By default 200.}
\item{n_jobs}{The number of processes. The result does not depend on it.}
\item{seed}{A whole number. The default is fixed, and \code{set.seed} has no effect.}
\item{progress}{Whether to show a progress bar.}
\item{term, parm}{One of \code{names(x$samples)}, by default the first. The slopes of several curves
  are \code{"slope[hip]"} and so on.}
\item{level, row.names, optional, \dots}{As in \code{\link{confint.fme_lm}}.}
\item{simultaneous}{By default \code{FALSE} for the intercept and the covariates, and otherwise
  \code{TRUE}.}
}
\value{
A list of class \code{fme_bootstrap}, with
\item{estimates}{The terms of \code{\link{coef.fme_lm}}; for a separation \code{eigenvalues},
  \code{error_variance}, \code{error_share} and \code{mean}.}
\item{samples}{The same, with a first dimension over the resamples.}
\item{n_failed}{How many resamples could not be fitted, and were left out with a warning.}
The methods give the same shapes as for a fit, without p-values.
}
\examples{
gait <- fme_gait()
naive <- fme_baseline(gait$hip, gait$knee[, "0.625"], rank = 4, periodic = TRUE)
head(confint(fme_bootstrap(naive)))
}
