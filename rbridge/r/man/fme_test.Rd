\name{fme_test}
\alias{fme_test}
\title{Tests of the effect, the error and the rank}
\description{Tests one null hypothesis about a fit.}
\usage{
fme_test(object, hypothesis, rank = NULL, curve = NULL, bandwidth = NULL)
}
\arguments{
\item{object}{A result of \code{\link{fme_lm}}, or for the last three hypotheses of
  \code{\link{fme_separate}}.}
\item{hypothesis}{
  \describe{
  \item{\code{"no_effect"}}{The curve has no effect on the response, given the covariates.}
  \item{\code{"no_quadratic"}}{The response is linear in the true curve. For a linear or quadratic model.}
  \item{\code{"constant_slope"}}{The slope is the same everywhere, so only the curve's average matters.}
  \item{\code{"equal_slopes"}}{The levels of \code{W * sex} have one slope.}
  \item{\code{"proportional_hazards"}}{No effect in a Cox model changes with time, as
    \code{survival::cox.zph} tests. The element \code{table} has a test for each term.}
  \item{\code{"uncorrelated_error"}}{The error is white, so methods that assume so would serve.}
  \item{\code{"rank"}}{The signal has at most \code{rank} components.}
  \item{\code{"banded_error"}}{Errors more than \code{bandwidth} of the domain apart are unrelated,
    as a fit on single curves assumes. It needs replicates.}
  }}
\item{rank}{By default that of the fit.}
\item{curve}{Which of several curves or levels. Without it, \code{"no_effect"} is about all together.}
\item{bandwidth}{By default the widest error band that a fit on single curves tries.}
}
\value{An \code{htest}. Its statistic is about chi-squared, on degrees of freedom that are estimated.}
\examples{
fme_test(fme_separate(fme_gait()$hip, rank = 4, periodic = TRUE), "uncorrelated_error")
}
