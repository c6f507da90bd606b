\name{fme_save}
\alias{fme_save}
\alias{fme_load}
\title{Move a fit between R, Python and the command}
\description{
\code{fme_save} writes the file that Python's \code{pyfme.load} and the command \code{pyfme predict}
read. \code{fme_load} reads such a file, or the \file{fit.pyfme} in a folder that \code{pyfme fit}
wrote. The file holds no subject's data, and only text and numbers, so opening it runs no code.
}
\usage{
fme_save(object, file)
fme_load(file)
}
\arguments{
\item{object}{A result of \code{\link{fme_lm}}.}
\item{file}{A path, which by convention ends in \file{.pyfme}.}
}
\details{
A loaded fit has no formula and no subjects. So it predicts as
\code{predict(fit, curves, covariates)}, and has no fitted values, residuals or bootstrap. A term
that a formula computed, such as \code{log(age)} or an interaction, must be given as a
column of that name; \code{fme_save} lists them. To keep a fit whole for R, use
\code{\link{saveRDS}}.
}
\value{\code{fme_save} gives \code{file}, invisibly. \code{fme_load} gives a fit of class \code{fme_lm}.}
\examples{
gait <- fme_gait()
file <- tempfile(fileext = ".pyfme")
fme_save(fme_lm(knee[, "0.625"] ~ hip, gait, rank = 4, periodic = TRUE), file)
predict(fme_load(file), gait$hip[1:3, ])
}
