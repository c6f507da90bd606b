\name{fme_applicability}
\alias{fme_applicability}
\title{Whether a fit applies to new curves}
\description{
A prediction can be trusted only for a curve like those that the fit was made from. This measures
how far each new curve is from them. \code{\link{predict.fme_lm}} warns of the curves that are outside.
}
\usage{
fme_applicability(object, newdata = NULL)
}
\arguments{
\item{object}{A result of \code{\link{fme_lm}}.}
\item{newdata}{As for \code{predict}. Covariates are needed only if each level of a factor has its
  own slope.}
}
\value{
A data frame with a row for each subject, and the columns
\item{t2}{Hotelling's \eqn{T^2}: the squared distance from the mean, in standard deviations, along the
  principal components of the fit's curves.}
\item{q}{The squared size of what those components leave unexplained.}
\item{outside}{Whether either exceeds 1. Both are scaled so that this is the limit for a curve like
  those of the fit. Of several curves, the largest value is given.}
}
\examples{
gait <- fme_gait()
fit <- fme_lm(gait$hip, gait$knee[, "0.625"], rank = 4, periodic = TRUE)
fme_applicability(fit, rbind(usual = gait$hip[1, ], inverted = -gait$hip[1, ]))
}
