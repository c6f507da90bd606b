\name{predict.fme_lm}
\alias{predict.fme_lm}
\alias{predict.fme_separation}
\alias{fitted.fme_lm}
\alias{fitted.fme_separation}
\alias{residuals.fme_lm}
\alias{residuals.fme_separation}
\alias{nobs.fme_lm}
\title{Predictions, denoised curves and residuals}
\description{
New curves are taken to carry error like those of the fit: they are calibrated, and the slope is
applied to the result. A term such as \code{scale(W)} or \code{I(age - mean(age))} uses the centre
and scale of the fit's subjects. Curves unlike those of the fit get a warning: see
\code{\link{fme_applicability}}.
}
\usage{
\method{predict}{fme_lm}(object, newdata = NULL, covariates = NULL, type = "response",
        error_free = FALSE, ..., se.fit = FALSE, interval = "none", level = 0.95,
        offset = NULL, times = NULL, curve = NULL, stratum = NULL)
\method{predict}{fme_separation}(object, newdata = NULL, type = "denoised", ...)
\method{fitted}{fme_lm}(object, ...)
\method{fitted}{fme_separation}(object, ...)
\method{residuals}{fme_lm}(object, ...)
\method{residuals}{fme_separation}(object, ...)
\method{nobs}{fme_lm}(object, ...)
}
\arguments{
\item{object}{A fit.}
\item{newdata}{After a formula, a data frame or list with its variables. Otherwise curves, in any
  form of \link{pyfme-input}; a vector is one curve. They must be on the grid of the fit, or come
  with their times. Columns without names are taken in the order of the fit's. The default is the curves of
  the fit, where a subject without a response gets no predicted one.}
\item{covariates, offset, stratum}{Those of the new subjects, for a fit without a formula. Other columns are ignored.}
\item{type}{\code{"response"}, which for a binary response is the probability of the second level;
  \code{"link"}, the linear predictor; \code{"terms"}, each term's part of that, centred as by
  \code{\link{predict.lm}}; \code{"class"}, the more probable level; \code{"denoised"}, the
  calibrated curves, which are smoother than the true ones;
  or \code{"scores"}, theirs on the eigenfunctions. The last two use the
  curves alone. A Cox model has \code{"lp"}, its default, and \code{"risk"}, both against a subject
  of average curve and covariates; and \code{"survival"}, with a column for each of \code{times}.}
\item{se.fit, interval, level}{As for \code{\link{predict.lm}}. A \code{"prediction"} interval, of a
  linear or quadratic model, takes the response's noise to be normal and alike for all. Predicted
  survival has \code{"confidence"} limits, as a third dimension.}
\item{times}{By default those of the fit's events. Beyond its last time the result is \code{NA}.}
\item{curve}{Which of several curves to denoise, or by which level's measurement model.}
\item{error_free}{\code{TRUE} if the new curves have no measurement error. The slope is then applied
  to them directly.}
\item{\dots}{Not used.}
}
\value{
A vector, or a matrix with a row for each subject, in the order of the curves. Residuals are
observed less fitted values, also for a binary response; a Cox model has martingale residuals, and
\code{fitted} gives its linear predictor. Among the \code{"terms"}, a covariate's is its effect times
its distance from its mean, and the curve has the rest; several curves share that only approximately.
With an interval or \code{se.fit} the shapes are those of
\code{predict.lm}. For a separation, \code{fitted} gives the
denoised curves and \code{residuals} the estimated error. \code{nobs} counts the subjects with a
response.
}
\examples{
gait <- fme_gait()
fit <- fme_lm(gait$hip[-(1:3), ], gait$knee[-(1:3), "0.625"], rank = 4, periodic = TRUE)
predict(fit, gait$hip[1:3, ])
predict(fit, gait$hip[1:3, ], type = "scores")
}
