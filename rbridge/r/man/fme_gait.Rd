\name{fme_gait}
\alias{fme_gait}
\title{Hip and knee angles of 39 children}
\description{The gait data that the paper analyses, from the copy in the Python package.}
\usage{
fme_gait()
}
\value{
A list of two matrices, \code{hip} and \code{knee}, in degrees. Each has a row for each child, and a
column for each of 20 fractions of the gait cycle. Fit them with \code{periodic = TRUE}.
}
\source{
Collected at the Motion Analysis Laboratory of the Children's Hospital, San Diego, and described by
Olshen, Biden, Wyatt and Sutherland (1989), \emph{Gait analysis and the bootstrap}, Annals of
Statistics 17. The numbers are those of \code{gait} in Ramsay, Hooker and Graves's package fda.
}
\examples{
str(fme_gait())
}
