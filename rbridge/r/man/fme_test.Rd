\name{fme_test}
\alias{fme_test}
\title{Tests of the effect, the error and the rank}
\description{Tests one null hypothesis about a fit.}
\usage{
fme_test(object, hypothesis, rank = NULL)
}
\arguments{
\item{object}{A result of \code{\link{fme_lm}}, or for the last two hypotheses of
  \code{\link{fme_separate}}.}
\item{hypothesis}{
  \describe{
  \item{\code{"no_effect"}}{The curve has no effect on the response, given the covariates.}
  \item{\code{"no_quadratic"}}{The response is linear in the true curve. Not for a logistic model.}
  \item{\code{"uncorrelated_error"}}{The error is white, so methods that assume so would serve.}
  \item{\code{"rank"}}{The signal has at most \code{rank} components.}
  }}
\item{rank}{By default that of the fit.}
}
\value{An \code{htest}. Its statistic is about chi-squared, on degrees of freedom that are estimated.}
\examples{
fme_test(fme_separate(fme_gait()$hip, rank = 4, periodic = TRUE), "uncorrelated_error")
}
