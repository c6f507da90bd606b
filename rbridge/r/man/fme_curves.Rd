\name{fme_curves}
\alias{fme_curves}
\title{Replicates, sparse times, and curves with a grid of their own}
\description{
Collects the measurements of each subject. The result has one element a subject, so it can be
subset, be a column of a data frame, and stand in a formula.
}
\usage{
fme_curves(x, subject = NULL, time = NULL, value = NULL, replicate = NULL,
           grid = NULL, domain = NULL, periodic = NULL)
}
\arguments{
\item{x}{An array of subjects, replicates and points, where a missing replicate is all \code{NA}; a
  wide table with one curve a row; a long table with one measurement a row; or anything else in
  \link{pyfme-input}.}
\item{subject}{Whose each row of a table is: the name of a column, or its values. The rows of one
  subject in a wide table are replicates.}
\item{time}{The column of times. It makes the table a long one. Subjects may have times of their
  own, unless there are replicates.}
\item{value}{The column of values of a long table, or the columns of the curve in a wide one. The
  default there is all but \code{subject} and \code{replicate}.}
\item{replicate}{The column of days, visits or trials.}
\item{grid, domain, periodic}{As for \code{\link{fme_lm}}.}
}
\details{
In a formula, curves that are not a column of \code{data} are looked up by the column of \code{data}
that has the name of \code{subject}, or else by its row names. A subject without a curve counts as
\code{NA}, with a warning. If \code{data} has a row for each replicate, its other variables must be
the same within a subject. Where the response differs from row to row, the rows are no replicates:
pass a matrix, and \code{cluster}.
}
\value{A list of class \code{fme_curves}, with the subjects in order of first appearance.}
\examples{
set.seed(1)
grid <- seq(0, 1, length.out = 20)
people <- data.frame(id = 1:60, level = rnorm(60))
people$y <- people$level + rnorm(60, sd = 0.3)
days <- data.frame(id = rep(people$id, 2))
days$W <- people$level + rnorm(120) + matrix(rnorm(120 * 20), 120)

W <- fme_curves(days, subject = "id", grid = grid)
fit <- fme_lm(y ~ W, people)
fit$separation$replicates
}
