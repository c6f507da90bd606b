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
applied to the result.
}
\usage{
\method{predict}{fme_lm}(object, newdata = NULL, covariates = NULL, type = "response",
        error_free = FALSE, ...)
\method{predict}{fme_separation}(object, newdata = NULL, type = "denoised", ...)
\method{fitted}{fme_lm}(object, ...)
\method{fitted}{fme_separation}(object, ...)
\method{residuals}{fme_lm}(object, ...)
\method{residuals}{fme_separation}(object, ...)
\method{nobs}{fme_lm}(object, ...)
}
\arguments{
\item{object}{A fit.}
\item{newdata}{Curves on the grid of the fit, in any form of \link{pyfme-input}; a vector is one
  curve. Columns without names are taken in the order of the fit's. The default is the curves of
  the fit, where a subject without a response gets no predicted one.}
\item{covariates}{Those of the new subjects, if the fit has any. Other columns are ignored.}
\item{type}{\code{"response"}, which for a binary response is the probability of the second level;
  \code{"link"}, its log odds; \code{"class"}, the more probable level; \code{"denoised"}, the
  predicted true curves; or \code{"scores"}, theirs on the eigenfunctions. The last two use the
  curves alone.}
\item{error_free}{\code{TRUE} if the new curves have no measurement error. The slope is then applied
  to them directly.}
\item{\dots}{Not used.}
}
\value{
A vector, or a matrix with a row for each subject, in the order of the curves. Residuals are
observed less fitted values, also for a binary response. For a separation, \code{fitted} gives the
denoised curves and \code{residuals} the estimated error. \code{nobs} counts the subjects with a
response.
}
\examples{
gait <- fme_gait()
fit <- fme_lm(gait$hip[-(1:3), ], gait$knee[-(1:3), "0.625"], rank = 4, periodic = TRUE)
predict(fit, gait$hip[1:3, ])
predict(fit, gait$hip[1:3, ], type = "scores")
}
