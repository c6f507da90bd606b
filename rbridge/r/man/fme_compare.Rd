\name{fme_compare}
\alias{fme_compare}
\title{Cross-validate several fits on the same folds}
\description{Repeats each fit in each fold, with its choice of rank and error band if it made one.}
\usage{
fme_compare(fits, cv = NULL, n_jobs = NULL, seed = NULL)
}
\arguments{
\item{fits}{A named list of results of \code{\link{fme_lm}} or \code{\link{fme_baseline}}, all with
  the same subjects, response, weights, clusters and offset.}
\item{cv}{The number of folds, by default 5.}
\item{n_jobs}{The number of processes.}
\item{seed}{A whole number that draws the folds. The default is fixed.}
}
\value{
A data frame with a row for each \code{fit}: \code{r2} in the sample; \code{cv_r2} and
\code{cv_rmse} of the held-out predictions, which for a binary response are probabilities; and the
\code{rank}, \code{seconds} and \code{warnings} of the fit on all subjects. Counts have \code{d2} in
place of \code{r2}, and survival times \code{concordance}. The ranks of several curves are added.
}
\examples{
gait <- fme_gait()
fme_compare(list(
  two = fme_baseline(gait$hip, gait$knee, rank = 2),
  four = fme_baseline(gait$hip, gait$knee, rank = 4)
))
}
