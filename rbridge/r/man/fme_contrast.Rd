\name{fme_contrast}
\alias{fme_contrast}
\alias{fme_regions}
\alias{fme_sensitivity}
\title{How much, where, and what the correction changed}
\description{
The slope at a single point is hard to estimate, and its confidence band often includes zero although
the curve clearly matters. Averages of the slope are far better determined.

\code{fme_contrast} estimates how the response differs between two subjects whose true curves differ
by a given change: the integral of the slope times that change. \code{fme_regions} lists the
stretches on which the slope's mean is known to be positive, or negative. \code{fme_sensitivity}
repeats the contrasts and the covariates' effects under each \code{correction} of
\code{\link{fme_lm}}.
}
\usage{
fme_contrast(object, change, curve = NULL, level = 0.95)
fme_regions(object, curve = NULL, level = 0.95)
fme_sensitivity(object, change = NULL, curve = NULL, level = 0.95)
}
\arguments{
\item{object}{A result of \code{\link{fme_lm}}.}
\item{change}{One change, or a named list of them, or a matrix with one a row. A change is
  \describe{
  \item{a window}{\code{c(start, end)}, in the units of the grid, for one more unit there. On a
    periodic domain it may wrap round, as \code{c(22, 6)} does.}
  \item{a function}{of the grid, such as \code{function(t) t / 24}, or an \code{fd}.}
  \item{a vector}{with a value for each point of the curves, in the order of their columns.}
  }
  For \code{fme_sensitivity} the default is one more unit throughout.}
\item{curve}{Which of several curves, or which level of \code{W * sex}. By default a contrast is given
  for every level, and for the difference of each from the first.}
\item{level}{The confidence level. The limits of each contrast hold singly. Those of the regions
  hold together: the chance that any listed region has the wrong sign is at most \code{1 - level}.}
}
\value{
A data frame. \code{fme_contrast} has the columns \code{change}, \code{estimate}, \code{std_error},
\code{lower}, \code{upper} and \code{p_value}. These are on the scale of the linear predictor; a
logistic, Poisson or Cox model adds the odds, rate or hazard \code{ratio} and its limits. A response
curve has a row for each of its points. \code{mice::pool} takes a list of such tables.

\code{fme_regions} has \code{start} and \code{end}, and the slope's mean there as \code{estimate}, with
its limits and p-value. It has no rows if no region can be named.

\code{fme_sensitivity} has the columns of a contrast, after \code{term} and \code{correction}.
}
\examples{
gait <- fme_gait()
fit <- fme_lm(knee[, "0.625"] ~ hip, gait, periodic = TRUE)
fme_contrast(fit, list(stance = c(0, 0.6), swing = c(0.6, 1)))
fme_regions(fit)
fme_sensitivity(fit, list(swing = c(0.6, 1)))
}
