\name{anova.fme_lm}
\alias{anova.fme_lm}
\alias{vcov.fme_lm}
\alias{df.residual.fme_lm}
\alias{sigma.fme_lm}
\alias{logLik.fme_lm}
\title{Tests of terms, covariances and the residual spread}
\description{
Given one fit, \code{anova} tests each term given all the others. Given nested fits of the same
subjects, it tests in the larger fit the curves and covariates, the quadratic term, or the slopes by
level that the smaller lacks.

A calibrated fit maximises no likelihood of the response. So \code{logLik}, \code{AIC}, \code{BIC},
\code{deviance} and \code{step} are errors; \code{\link{fme_compare}} cross-validates any fits.
}
\usage{
\method{anova}{fme_lm}(object, ..., test = "Chisq")
\method{vcov}{fme_lm}(object, term = "coefficients", ..., curve = NULL)
\method{df.residual}{fme_lm}(object, ...)
\method{sigma}{fme_lm}(object, ...)
\method{logLik}{fme_lm}(object, ...)
}
\arguments{
\item{object}{A result of \code{\link{fme_lm}}.}
\item{\dots}{For \code{anova}, further fits.}
\item{term, curve}{\code{"coefficients"}, or \code{"slope"} and which of several.}
\item{test}{There is one kind: Wald's, with a p-value that allows for the estimated covariance. A
  sole curve and the quadratic term get the score tests of \code{\link{fme_test}}.}
}
\value{
\code{anova} gives a table of class \code{anova}. \code{vcov} gives the robust covariance of the
intercept and the covariates' effects, or that of the slope at the points of the grid, for a
scalar response. \code{df.residual} gives the degrees of freedom of the sampling design, less the
effective number of coefficients: a shrunk slope counts for far fewer than its points. \code{sigma} gives the standard deviation of the response about its
prediction from the measured curves, which includes what the measurement error hides.
}
\examples{
gait <- fme_gait()
small <- fme_lm(knee[, "0.625"] ~ hip, gait, rank = 4, periodic = TRUE)
anova(small, update(small, . ~ . + knee[, 1]))
}
