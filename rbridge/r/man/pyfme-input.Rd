\name{pyfme-input}
\alias{pyfme-input}
\title{Curves, grids and subjects}
\description{What pyfme takes as curves, and how it lines up the subjects.}
\section{Curves}{
\describe{
\item{A matrix or data frame}{has one curve a \strong{row}, so transpose fda's. \code{NA} is a
  missing value. Column names are the grid if all spell a number, as \code{"0.025"},
  \code{"X0.025"} and \code{"900 nm"} do. Names that only count (\code{V1}, \code{V2}, or
  \code{X1}, \code{X2}) give no grid, and the points are then the midpoints of equal cells of the
  domain. The argument \code{grid} replaces the names. Results keep the order and the names of the
  columns.}
\item{An \code{fd} or \code{fdSmooth}}{of one variable is evaluated on \code{grid}, by default 100
  points or more; a grid on a part of its range gives a fit on that part.
  Smoothing spreads the error along the curve, so give the raw measurements where
  you have them. As \code{newdata} it is evaluated on the grid of the fit.}
\item{An \code{fdata}}{of the package fda.usc has its \code{argvals} as the grid.}
\item{\code{list(Ly = , Lt = )}}{as in fdapace, perhaps with \code{Lid}, is put on the union of its
  times if those make a grid. Otherwise each subject keeps its own, and results are given at 101 even
  points.}
\item{\code{\link{fme_curves}}}{takes replicates and long tables.}
}
The domain is the range of the grid, plus one step if periodic, or (0, 1) if there is no grid. A
slope is per unit of the domain, so check the domain that \code{print} shows.
}
\section{Subjects}{
In a formula, the columns of \code{data} go by row; other curves are matched with its row names.
Without a formula, the response and the covariates are put in the order of the curves.
\itemize{
\item If both sides have names, they are matched by name. A name without a match is an error, and
  so are repeated names, unless only the curves repeat them, or both sides have them in one order.
\item If one side has no names, rows go by position. The automatic row names of a data frame are no
  names.
\item The row numbers that a data frame keeps after subsetting are matched with the same numbers,
  and ignored beside quite other names.
\item The numbers 1 to \eqn{n} in two different orders are an error if either side is a data
  frame's row numbers, since sorting leaves those. If both are text, they are matched, with a
  message.
\item If two of curves, response and covariates differ in order, the third needs names too.
}
}
\seealso{\code{\link{fme_lm}}}
