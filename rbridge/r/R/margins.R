# Python sorts a grid. Results go back into the user's order of columns, under the user's names.
# A margin of an array is an axis (a list that describes a grid), names, or NULL.

points_of <- function(axis) axis$points[axis$place]

margins_of <- function(fit, term) {
  grid <- fit$axes["grid"]
  response <- fit$axes[names(fit$axes) == "response_grid"]
  components <- list(component = paste0("PC", seq_len(fit[["rank"]][[1]])))
  switch(term,
    slope = c(response, grid),
    intercept = response,
    covariates = c(response, list(term = fit$covariate_names)),
    quadratic = ,
    covariance = c(list(other_grid = grid[[1]]), grid),
    mean = ,
    reliability = ,
    error_variance = grid,
    eigenvalues = components,
    eigenfunctions = c(components, grid),
    error_share = list()
  )
}

response_margins <- function(fit, labels) {
  unname(c(list(labels), fit$axes[names(fit$axes) == "response_grid"]))
}

margin_names <- function(margin) if (is.list(margin)) margin$names else margin

arrange <- function(values, margins) {
  if (length(margins) == 0 || is.null(values)) return(values)
  index <- lapply(unname(margins), function(margin) if (is.list(margin)) margin$place else TRUE)
  names <- lapply(margins, margin_names)
  if (length(margins) == 1) return(stats::setNames(values[index[[1]]], names[[1]]))
  values <- do.call(`[`, c(list(values), index, drop = FALSE))
  if (any(lengths(names) > 0)) dimnames(values) <- names
  values
}

# Arrays that are arranged alike, as the columns of a table; the last margin runs fastest.
tidy_table <- function(arrays, margins) {
  keys <- lapply(margins, function(margin) if (is.list(margin)) points_of(margin) else margin)
  keys <- rev(expand.grid(rev(keys), KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE))
  list2DF(c(keys, lapply(arrays, function(values) as.vector(t(values)))))
}

# Lower and upper limits along a last dimension, as confint gives them.
limits_array <- function(arrays, margins) {
  shape <- dim(arrays$lower) %or% length(arrays$lower)
  names <- if (length(margins)) lapply(margins, margin_names) else list(NULL)
  if (length(shape) == 1) names <- unname(names)
  array(c(arrays$lower, arrays$upper), c(shape, 2), c(names, list(c("lower", "upper"))))
}
