\name{fme_lm}
\alias{fme_lm}
\title{Regression on curves measured with error}
\description{
Fits \eqn{y = \alpha + \int \beta(t) X(t) dt}{y = intercept + integral of slope(t) X(t) dt}, where
only \eqn{X} plus measurement error is observed. Curves are taken as given: do not centre them.
}
\usage{
fme_lm(W, y, covariates = NULL, model = NULL,
       method = NULL, rank = NULL, bandwidth = NULL, seed = NULL,
       grid = NULL, domain = NULL, periodic = NULL,
       response_grid = NULL, response_domain = NULL, response_periodic = NULL)
}
\arguments{
\item{W}{Curves: a matrix or data frame with one curve a row, an \code{fd}, or
  \code{list(Ly = , Lt = )}. See \link{pyfme-input}.}
\item{y}{One value a subject, or curves in any form that \code{W} may have. Subjects whose response
  is \code{NA} count in the separation, but not in the regression. A response curve must be whole,
  or wholly missing.}
\item{covariates}{A data frame, matrix or vector, measured without error. Factors (ordered ones
  too), text and logicals are coded against their first level. They may be missing only where the
  response is.}
\item{model}{\code{"linear"}; \code{"quadratic"}, which adds the double integral of a kernel times
  \eqn{X(s) X(t)}, for a scalar response; or \code{"logistic"}, for the log odds of the second of
  two levels. The default is logistic for a factor, text or logicals, and otherwise linear, also
  for 0 and 1.}
\item{method}{\code{"likelihood"}, the default, or \code{"completion"}, the estimator of the
  paper, which takes no missing values.}
\item{rank}{The number of components of the true curves: a whole number, \code{"auto"} (the
  default), \code{"subgrid"}, \code{"essential"}, or an \code{\link{fme_rank_rule}}.}
\item{bandwidth}{How far the error is correlated, as a fraction of the domain: 0 if it is not, or
  \code{"auto"}, the default.}
\item{seed}{A whole number for all random draws. The default is fixed, and \code{set.seed} has no
  effect.}
\item{grid, domain, periodic}{Where the curves were measured, the interval that integrals run
  over, and whether its end joins its start. By default they are read from \code{W}.}
\item{response_grid, response_domain, response_periodic}{The same for a curve response.}
}
\value{
A list of class \code{fme_lm}, with
\item{coefficients, intercept, covariate_effects}{See \code{\link{coef.fme_lm}}.}
\item{fitted.values, residuals}{On the scale of the response; \code{NA} where there is none.}
\item{r2}{R-squared in the sample, pooled over the grid of a curve response.}
\item{kind, method, rank, bandwidth}{The model, and what was chosen. \code{method} is
  \code{"principal"} if the signal had to be widened, of which a warning tells; the error
  variance is then only what the components leave over.}
\item{classes}{The two values of a binary response.}
\item{separation}{A list of the numbers that \code{\link{fme_separate}} gives, from \code{method}
  to \code{rank_evidence}.}
\item{grid, domain, periodic, response_grid, response_domain}{As they were understood.}
\item{quadrature}{Weights: \code{sum(quadrature * f)} integrates \code{f} over the domain.}
\item{warnings, call, format_version}{The warnings of the fit, its call, and the version of this
  layout.}
Other elements are internal.
}
\seealso{
\code{\link{summary.fme_lm}}, \code{\link{predict.fme_lm}}, \code{\link{confint.fme_lm}},
\code{\link{plot.fme_lm}}, \code{\link{fme_test}}, \code{\link{fme_fd}},
\code{\link{fme_bootstrap}}
}
\examples{
gait <- fme_gait()
fit <- fme_lm(gait$hip, gait$knee[, "0.625"], rank = 4, periodic = TRUE)
summary(fit)
}
