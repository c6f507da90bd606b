# The functions of a fit, as fda's fd and bifd objects.

fme_fd <- function(object, term = NULL, newdata = NULL, curve = NULL) {
  object <- one_curve(object, curve)
  terms <- fd_terms(object)
  term <- one_of(term %or% terms[1], terms, "term")
  if (!is.null(newdata) && term != "denoised") refuse("newdata belongs to the term \"denoised\".")
  if (!requireNamespace("fda", quietly = TRUE)) {
    refuse("The R package fda is missing; install it with: install.packages(\"fda\")")
  }
  request <- list(what = if (term %in% names(python_terms)) python_terms[[term]] else term)
  request$curve <- object$chosen
  if (term == "denoised") request$data <- curve_subjects(object, newdata)$data
  parts <- ask_python("as_fd", request, list(object))
  if (!is.null(parts$sbasis)) {
    parts$bifdnames$funs <- term
    return(fda::bifd(parts$coefs, fd_basis(parts$sbasis), fd_basis(parts$tbasis), parts$bifdnames))
  }
  curves <- switch(term,
    denoised = request$data$labels %or% paste("reps", seq_len(ncol(parts$coefs))),
    eigenfunctions = unlist(parts$fdnames$reps),
    term
  )
  colnames(parts$coefs) <- curves
  fda::fd(parts$coefs, fd_basis(parts$basis), list(args = "time", reps = curves, funs = term))
}

fd_terms <- function(object) {
  of_signal <- c("eigenfunctions", "denoised", "error_variance", "signal_covariance")
  if (!inherits(object, "fme_lm")) return(of_signal)
  scalars <- c("covariates", if (is.null(object$response_grid)) "intercept")
  c(setdiff(terms_of(object), scalars), if (!is_baseline(object)) of_signal)
}

fd_basis <- function(parts) {
  range <- parts$rangeval
  if (parts$type == "fourier") return(fda::create.fourier.basis(range, parts$nbasis, parts$params))
  order <- parts$nbasis - length(parts$params)
  fda::create.bspline.basis(range, norder = order, breaks = c(range[1], parts$params, range[2]))
}
