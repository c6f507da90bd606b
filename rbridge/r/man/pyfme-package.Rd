\name{pyfme-package}
\alias{pyfme-package}
\alias{pyfme}
\docType{package}
\title{Regression on curves measured with error}
\description{
A curve is seen as \eqn{W = X + U}. The true curve \eqn{X} is smooth and of low rank. The error
\eqn{U} is correlated over a short range, and otherwise unknown. pyfme separates the two from a
single sample, and regresses on \eqn{X}. Start with \code{\link{fme_lm}}.
}
\section{Python}{
The computing is done by the Python package pyfme-regression, through reticulate. It is not on
PyPI, where the name pyfme belongs to an unrelated package. In a checkout of pyfme, run
\preformatted{python3 -m venv ~/.virtualenvs/r-pyfme
~/.virtualenvs/r-pyfme/bin/python -m pip install .}
On Windows, make it in \code{reticulate::virtualenv_root()}. pyfme points reticulate to it, unless
Python has started or another is chosen. To use another Python, set
\env{RETICULATE_PYTHON} or call \code{reticulate::use_python()} before the first fit. Python
starts at the first call that needs it.
}
\section{Conditions}{
Errors have the class \code{pyfme_error}; those from Python carry its traceback as
\code{details}. Warnings have the class \code{pyfme_warning}.
}
\section{Saving}{
Fits are plain lists, and survive \code{\link{saveRDS}}. A fit holds the data it was made from, so
share it only as you would share those. It carries a \code{format_version}, and one that is newer
than the installed package is refused.
}
\references{
Chakraborty, A. and Panaretos, V. M. \emph{Regression with genuinely functional
errors-in-covariates}.
}
\keyword{package}
