\name{coef.fme_lm}
\alias{coef.fme_lm}
\alias{confint.fme_lm}
\alias{as.data.frame.fme_lm}
\title{Estimates, confidence bands and tidy tables}
\description{
The terms of a fit. Confidence bands and standard errors allow for the estimated separation.
}
\usage{
\method{coef}{fme_lm}(object, term = "slope", ..., curve = NULL)
\method{confint}{fme_lm}(object, parm = "slope", level = 0.95, simultaneous = NULL, ...,
        curve = NULL)
\method{as.data.frame}{fme_lm}(x, row.names = NULL, optional = FALSE, ...,
              term = "slope", level = 0.95, simultaneous = NULL, curve = NULL)
}
\arguments{
\item{object, x}{A result of \code{\link{fme_lm}}.}
\item{term, parm}{\code{"slope"}, \code{"intercept"}, \code{"covariates"} or \code{"quadratic"}.
  \code{parm} may also name covariates, or a curve. \code{coef} also takes \code{"prediction"},
  \code{"prediction_intercept"} and \code{"prediction_covariates"}, which make up the linear predictor
  of a whole curve \emph{as measured}: the intercept, plus \code{sum(fit$quadrature * coefficients *
  curve)}, plus the covariates times theirs. The slope applies to the true curve instead. A quadratic
  model, sparse times and unequal numbers of replicates have no such rule.}
\item{curve}{Which of several curves, or which level of \code{W * sex}. Without it, slopes come as
  a list, or with a column \code{curve} or \code{group}.}
\item{level}{The confidence level.}
\item{simultaneous}{Whether the confidence band holds the whole term with that probability, or each point
  singly. The default is simultaneous for the slope and the quadratic term. Limits of the intercept
  and the covariates always hold singly.}
\item{row.names}{Names for the table's rows.}
\item{optional, \dots}{Not used.}
}
\value{
\code{coef} gives the slope at each grid point, the intercept, a named vector of the covariates'
effects, or the quadratic kernel. For a curve response each term gains a first dimension, the
response's grid: the slope has a \strong{row} for each point of the response, and a column for each
point of \code{W}.

\code{confint} gives the same shape with a last dimension, \code{lower} and \code{upper}.

\code{as.data.frame} gives a row for each point: its place (\code{response_grid},
\code{other_grid}, \code{grid} or \code{term}), \code{estimate}, \code{std_error}, \code{lower} and
\code{upper}, and for the intercept and the covariates \code{p_value}.
}
\examples{
gait <- fme_gait()
fit <- fme_lm(gait$hip, gait$knee[, "0.625"], rank = 4, periodic = TRUE)
head(cbind(slope = coef(fit), confint(fit)))
as.data.frame(fit, term = "intercept")
}
