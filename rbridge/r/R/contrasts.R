# What the slope means: contrasts, regions, and what the correction does to them.

fme_contrast <- function(object, change, curve = NULL, level = 0.95) {
  separation_of(readable(object, "fme_lm"))
  if (!is.null(curve) || has_several(object)) object <- one_curve(object, curve)
  request <- list(
    changes = read_changes(change, object), options = given(level = level, curve = object$chosen)
  )
  table <- ask_python("contrast", request, list(object))
  structure(
    table,
    class = c("fme_contrast", class(table)), df.residual = df.residual(object), nobs = nobs(object)
  )
}

fme_regions <- function(object, curve = NULL, level = 0.95) {
  separation_of(readable(object, "fme_lm"))
  if (!is.null(curve)) object <- one_curve(object, curve)
  ask_python("regions", list(options = given(level = level, curve = object$chosen)), list(object))
}

fme_sensitivity <- function(object, change = NULL, curve = NULL, level = 0.95) {
  separation_of(readable(object, "fme_lm"))
  needs_one <- has_several(object) && !is.null(change)
  if (needs_one || !is.null(curve)) object <- one_curve(object, curve)
  request <- list(
    changes = if (!is.null(change)) read_changes(change, object),
    options = given(level = level, curve = object$chosen)
  )
  ask_python("sensitivity", request, list(object))
}

# Each change as a `window`, or as `values` on the sorted grid, with its `name`.
read_changes <- function(change, object) {
  if (NCOL(change) > 1) {
    rows <- as_values(change, "change")
    names <- text_labels(change)
    change <- stats::setNames(lapply(seq_len(nrow(rows)), function(row) rows[row, ]), names)
  }
  changes <- if (is.list(change) && !is.object(change)) change else list(change)
  if (length(changes) == 0) refuse("change is empty. Give one, as in list(morning = c(9, 12)).")
  each <- lapply(unname(changes), read_change, object$axes$grid)
  names <- names(changes) %or% character(length(each))
  for (place in which(!nzchar(names))) {
    window <- each[[place]]$window
    names[place] <- if (length(window)) paste(window, collapse = " to ") else paste("change", place)
  }
  if (anyDuplicated(names)) refuse("Each change needs its own name. They are ", listed(names), ".")
  unname(Map(c, each, name = names))
}

read_change <- function(change, axis) {
  if (is.function(change)) return(list(values = on_points(change, axis$points)))
  if (is_fd(change)) {
    values <- read_fd(change, "change", axis$points, FALSE)$data$values
    if (nrow(values) > 1) refuse("A change must be one curve. Put several in a list.")
    return(list(values = c(values)))
  }
  read_vector_change(drop(if (is.data.frame(change)) as.matrix(change) else change), axis)
}

is_countable <- function(x) is_number(x) || is.logical(x)

read_vector_change <- function(change, axis) {
  size <- length(axis$points)
  if (!is_countable(change) || length(dim(change)) > 1 || !length(change) %in% c(2, size)) {
    refuse(
      "A change is a window c(start, end), a function of the grid, or a value for each of the ",
      "fit's ", size, " points. For values on another grid, pass approxfun(grid, values)."
    )
  }
  if (length(change) == 2) return(list(window = as.double(change)))
  if (length(names(change)) && length(axis$names) && !identical(names(change), axis$names)) {
    refuse(
      "The change is named ", listed(names(change), 3), ", and the fit's points ",
      listed(axis$names, 3), ". Put it on the fit's grid, or remove its names."
    )
  }
  list(values = as.double(change)[order(axis$place)])
}

# One point at a time, so that `change` need not be vectorised.
on_points <- function(change, points) {
  values <- lapply(points, change)
  if (!all(lengths(values) == 1) || !all(vapply(values, is_countable, NA))) {
    refuse("A function that is a change must give one number for each point of the grid.")
  }
  as.double(unlist(values))
}
