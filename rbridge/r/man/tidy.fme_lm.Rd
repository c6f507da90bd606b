\name{tidy.fme_lm}
\alias{tidy.fme_lm}
\alias{glance.fme_lm}
\alias{augment.fme_lm}
\title{broom's tables}
\description{Methods for \code{tidy}, \code{glance} and \code{augment} of the package broom. With them,
\code{mice::pool} combines the covariates' effects, or the results of \code{\link{fme_contrast}}, over
imputations.}
\usage{
\method{tidy}{fme_lm}(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...,
     term = NULL, simultaneous = NULL, curve = NULL)
\method{glance}{fme_lm}(x, ...)
\method{augment}{fme_lm}(x, data = NULL, newdata = NULL, type.predict = NULL, se_fit = FALSE,
        interval = "none", conf.level = 0.95, ...)
}
\arguments{
\item{x}{A result of \code{\link{fme_lm}}.}
\item{conf.int, conf.level}{Whether to add limits, and their level.}
\item{exponentiate}{\code{TRUE} for odds, rate or hazard ratios.}
\item{term, simultaneous, curve}{As for \code{\link{as.data.frame.fme_lm}}. By default \code{tidy}
  lists the intercept and the covariates, or for a curve response the slope.}
\item{data, newdata}{The table to add to: that of the fit, or one of new subjects.}
\item{type.predict, se_fit, interval, \dots}{Passed to \code{\link{predict.fme_lm}}.}
}
\value{A tibble, with broom's names. The test in \code{glance} is that no curve has an effect.}
