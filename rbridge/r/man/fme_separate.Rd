\name{fme_separate}
\alias{fme_separate}
\alias{fme_covariance}
\title{Separate signal from measurement error}
\description{
\code{fme_separate} splits curves into a smooth signal of low rank and an error of short range,
without a response. \code{fme_covariance} gives the covariance of either.
}
\usage{
fme_separate(W, method = NULL, rank = NULL, bandwidth = NULL, seed = NULL,
             grid = NULL, domain = NULL, periodic = NULL, weights = NULL)

fme_covariance(object, part, curve = NULL)
}
\arguments{
\item{W}{Curves: a matrix or data frame with one curve a row, an \code{fd},
  \code{list(Ly = , Lt = )} or \code{\link{fme_curves}}. See \link{pyfme-input}.}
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
\item{weights}{Sampling weights.}
\item{curve}{Which of several curves.}
\item{object}{A result of \code{fme_separate} or \code{\link{fme_lm}}.}
\item{part}{\code{"signal"} or \code{"error"}.}
}
\value{
\code{fme_covariance} gives a matrix with a row and a column for each grid point.
\code{fme_separate} gives a list of class \code{fme_separation}, with
\item{method, rank, bandwidth}{What was used or chosen.}
\item{mean, error_variance}{At each grid point.}
\item{eigenvalues, eigenfunctions}{Of the signal; one function a row, of unit norm on the domain.}
\item{error_share}{The share of the curves' variance that is error.}
\item{reliability}{The share of a single curve's variance that is signal, at each point.}
\item{converged}{Whether the optimiser did.}
\item{selection}{The ranks and error bands that the likelihood tried, with their BIC, or \code{NULL}.}
\item{rank_evidence}{The scree values, votes and condition numbers of a rank rule, or \code{NULL}.}
\item{replicates}{With replicates, a row for each number of them, up to one more than any subject
  has: the \code{subjects} with that number, the \code{reliability} of their mean, and the share of
  the signal \code{recovered}.}
\item{grid, domain, periodic, quadrature, diagnostics, warnings, call, format_version}{As for
  \code{\link{fme_lm}}.}
Other elements are internal.
}
\seealso{\code{\link{predict.fme_separation}} for denoised curves and scores.}
\examples{
parts <- fme_separate(fme_gait()$hip, rank = 4, periodic = TRUE)
parts$eigenvalues
cov2cor(fme_covariance(parts, "error"))[1:4, 1:4]
}
