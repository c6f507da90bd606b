# A term must give a new subject the value that it would have had among the subjects of the fit.
# lm sees to that for scale(), poly() and splines. Here it holds within any expression, and for
# summaries of the sample too, such as colMeans(W) in sweep(W, 2, colMeans(W)).

# The expression to evaluate for new subjects, and whether it still depends on who else is there.
prediction_call <- function(expression, data, environment, n) {
  if (!is.call(expression)) return(list(call = expression, depends_on_sample = FALSE))
  sample <- new_sample(all.vars(expression), data, environment, n)
  call <- with_sample_fixed(expression, sample)
  list(call = call, depends_on_sample = !is_rowwise(call, sample))
}

# Evaluators of an expression: on all subjects, and on the first two and the last two alone.
new_sample <- function(names, data, environment, n) {
  evaluate <- function(expression, where) {
    tryCatch(suppressWarnings(eval(expression, where, environment)), error = function(e) NULL)
  }
  found <- lapply(stats::setNames(nm = names), function(name) evaluate(as.name(name), data))
  varying <- Filter(function(x) !is.function(x) && NROW(values_of(x)) == n, found)
  pairs <- if (n > 2) list(1:2, n - 1:0)
  list(
    names = names(varying), pairs = pairs, whole = function(expression) evaluate(expression, data),
    part = function(expression, rows) {
      taken <- tryCatch(lapply(varying, rows_of, rows), error = function(e) NULL)
      others <- Filter(Negate(is.null), found[!names %in% names(taken)])
      if (length(taken)) evaluate(expression, c(taken, others))
    }
  )
}

values_of <- function(x) {
  if (inherits(x, "fd") && is.matrix(x$coefs)) return(t(x$coefs))
  if (is_fdata(x)) x[["data"]] else if (is.data.frame(x)) as.matrix(x) else x
}

# What cannot be evaluated on a part of the sample is given the benefit of the doubt.
is_rowwise <- function(expression, sample) {
  whole <- values_of(sample$whole(expression))
  if (!is.atomic(whole) || length(dim(whole)) > 2) return(TRUE)
  all(vapply(sample$pairs, function(rows) {
    part <- values_of(sample$part(expression, rows))
    if (is.null(part)) return(TRUE)
    NROW(whole) >= max(rows) && isTRUE(all.equal(as.vector(part), as.vector(rows_of(whole, rows))))
  }, NA))
}

# A summary, such as mean(W), has the same size on two subjects as on all.
is_summary <- function(expression, whole, sample) {
  if (!is.atomic(whole) || length(sample$pairs) == 0) return(FALSE)
  part <- sample$part(expression, sample$pairs[[1]])
  length(whole) > 0 && length(part) == length(whole)
}

with_sample_fixed <- function(expression, sample) {
  if (!is.call(expression) || function_name(expression) %in% c("function", "~")) return(expression)
  whole <- sample$whole(expression)
  if (any(all.vars(expression) %in% sample$names) && is_summary(expression, whole, sample)) {
    return(whole)
  }
  for (place in seq_along(expression)[-1]) {
    if (is.call(expression[[place]])) {
      expression[[place]] <- with_sample_fixed(expression[[place]], sample)
    }
  }
  with_constants(whole, expression)
}

# R's own rule knows scale() only under that name, and with its arguments named.
with_constants <- function(value, expression) {
  if (is.call(expression) && function_name(expression) == "scale") {
    expression <- match.call(base::scale, expression)
    expression[[1]] <- quote(scale)
  }
  stats::makepredictcall(value, expression)
}

function_name <- function(call) sub(".*::", "", deparse(call[[1]])[1])

warn_of_sample_terms <- function(names) {
  if (length(names) == 0) return(invisible())
  caution(
    "The term ", names[1], " gives a subject a value that depends on the other subjects, so these ",
    "predictions are not on the scale of the fit. Fit again with scale(), or compute the term ",
    "beforehand, for old and new subjects alike."
  )
}

# Earlier releases did not keep the centre and scale of a curve.
lacks_constants <- function(value, expression) {
  kept <- c("scaled:center" = "center", "scaled:scale" = "scale")
  if (!is.call(expression) || function_name(expression) != "scale") return(FALSE)
  given <- as.list(match.call(base::scale, expression))
  !all(vapply(given[kept[names(kept) %in% names(attributes(value))]], is.numeric, NA))
}
