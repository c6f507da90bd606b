\name{fme_rank_rule}
\alias{fme_rank_rule}
\title{The paper's rules for the rank, with their constants}
\description{
The subgrid rule takes the rank that most random subgrids vote for. The essential rule, for
eigenvalues that trail off, takes the highest rank that fits and is well conditioned.
}
\usage{
fme_rank_rule(rule, size = NULL, n_subgrids = NULL, max_rank = NULL, cutoff = NULL,
              bandwidth = NULL, max_condition = NULL, as_printed = FALSE)
}
\arguments{
\item{rule}{\code{"subgrid"} or \code{"essential"}.}
\item{size}{Points in a subgrid, the paper's L*. A grid with no more points is used whole.}
\item{n_subgrids}{The paper's B.}
\item{max_rank}{The highest rank tried, M.}
\item{cutoff}{The misfit to pass, c1, in the units of the curves to the fourth power. The default
  has no units: it follows the sampling noise.}
\item{bandwidth}{The band deleted on a subgrid. The default is that of the fit.}
\item{max_condition}{For the essential rule, the largest ratio of the first eigenvalue to the
  last, c2.}
\item{as_printed}{Whether constants that are not given are the paper's, rather than the package's.
  For the paper's band in its last step too, fit with \code{bandwidth = 0.25}.}
}
\value{An object to pass as \code{rank}. The constants' ranges are checked by the fit.}
\examples{
rule <- fme_rank_rule("essential", max_condition = 30)
fme_separate(fme_gait()$hip, method = "completion", rank = rule, bandwidth = 0)
}
