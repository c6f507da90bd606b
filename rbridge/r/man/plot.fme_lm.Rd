\name{plot.fme_lm}
\alias{plot.fme_lm}
\alias{plot.fme_separation}
\title{Plot a fit}
\description{
An overview in base graphics, or chosen panels of it. A single panel can be added to afterwards.
}
\usage{
\method{plot}{fme_lm}(x, which = NULL, level = 0.95, simultaneous = TRUE, ..., curve = NULL,
     regions = TRUE, uncorrected = FALSE)
\method{plot}{fme_separation}(x, which = NULL, ...)
}
\arguments{
\item{x}{A fit.}
\item{which}{One or more of \code{"denoised"}, \code{"error_variance"}, \code{"reliability"} and
  \code{"eigenfunctions"} (the first five); for a regression also \code{"slope"}, \code{"quadratic"} and \code{"fitted"};
  for a separation also \code{"eigenvalues"}.}
\item{level, simultaneous}{Of the slope's confidence band; see \code{\link{confint.fme_lm}}.}
\item{curve}{Which of several curves or levels; by default all.}
\item{regions}{Whether to shade the stretches of \code{\link{fme_regions}} behind the slope: orange
  where its mean is known to be positive, and green where negative. A box shows that mean, with its
  limits.}
\item{uncorrected}{Whether to add the slope of \code{correction = "none"}, as a dashed line.}
\item{\dots}{Graphical parameters, such as \code{main}, \code{xlab} and \code{ylim}.}
}
\value{\code{x}, invisibly.}
\examples{
gait <- fme_gait()
fit <- fme_lm(gait$hip, gait$knee[, "0.625"], rank = 4, periodic = TRUE)
plot(fit, "slope", xlab = "Fraction of the gait cycle")
}
