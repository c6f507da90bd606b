\name{summary.fme_lm}
\alias{summary.fme_lm}
\alias{summary.fme_separation}
\alias{print.fme_lm}
\alias{print.fme_separation}
\alias{print.fme_summary}
\title{Summarise a fit}
\description{
\code{print} shows the sample, the rank, the error band, the share of error, R-squared and the warnings.
\code{summary} opens with the answers: whether the response is related to the curve, where and by how
much, what the correction changed, and how well the fit predicts new subjects. It adds the intercept, the covariates and the tests of \code{\link{fme_test}}.
}
\usage{
\method{summary}{fme_lm}(object, ...)
\method{summary}{fme_separation}(object, ...)
\method{print}{fme_lm}(x, ...)
\method{print}{fme_separation}(x, ...)
\method{print}{fme_summary}(x, digits = max(3, getOption("digits") - 3), ...)
}
\arguments{
\item{object, x}{A fit, or its summary.}
\item{digits}{Significant digits in the tables.}
\item{\dots}{Not used.}
}
\value{
\code{summary} gives a list of class \code{fme_summary}, with \code{r2}, the data frames
\code{coefficients} (for a scalar response), \code{hazard_ratios} (of one unit more of each covariate,
and of each curve throughout) and \code{tests}; the \code{answers} as text, and the numbers
behind them in \code{regions}, \code{contrasts}, \code{ratios}, \code{error_share_range},
\code{held_out} and \code{further_tests};
\code{methods}, a paragraph for a paper; and \code{checks}, \code{notes}, \code{warnings} and
\code{diagnostics}.
}
\examples{
summary(fme_separate(fme_gait()$hip, rank = 4, periodic = TRUE))$tests
}
