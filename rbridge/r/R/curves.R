# Curves as R users hold them, turned into a matrix with what is known of its grid and its rows.

is_fd <- function(x) inherits(x, c("fd", "fdSmooth"))

is_pace <- function(x) is.list(x) && all(c("Ly", "Lt") %in% names(x))

# `noisy` is whether the error of these curves is to be separated.
read_curves <- function(x, what, grid = NULL, domain = NULL, periodic = NULL, noisy = TRUE) {
  grid <- numbers(grid, "A grid")
  if (is_pace(x) && !is.null(grid)) {
    refuse("The grid of ", what, " is in its Lt. Leave the grid out.")
  }
  part <- read_any(x, what, grid, noisy)
  if (is.null(part$data[["grid"]])) part$data$grid <- grid
  if (!is.null(domain)) part$data$domain <- numbers(domain, "A domain")
  if (!is.null(periodic)) part$data$periodic <- flag(periodic, "periodic")
  part
}

# New curves for a fit. With the fit's column names, or with none, they are laid out as it was.
read_new_curves <- function(x, fit, noisy) {
  if (is_number(x) && is.null(dim(x))) x <- t(x)
  part <- read_any(x, "newdata", fit$axes[["grid"]]$points, noisy)
  old <- fit$data$curves
  new <- part$data
  if (is_fd(x) && !identical(new$range, old$range)) warn_if_wider(new$range, fit$axes[["grid"]])
  if (is.null(new[["grid"]]) && ncol(new$values) == ncol(old$values)) {
    new$columns <- new$columns %or% old$columns
    if (identical(new$columns, old$columns)) new$grid <- old[["grid"]]
  }
  part$data <- new
  part
}

# An fd on [0, 100] can be evaluated on a grid in [0, 1], but is hardly meant to be.
warn_if_wider <- function(range, axis) {
  beyond <- max(axis$domain[1] - range[1], range[2] - axis$domain[2])
  if (beyond <= 1.5 * max(diff(axis$points))) return(invisible())
  caution(
    "newdata is an fd on ", interval_text(range), ", and only its part on the domain of the fit, ",
    interval_text(axis$domain), ", was used. Check that both have the same units of time."
  )
}

read_any <- function(x, what, grid, noisy) {
  if (is_fd(x)) return(read_fd(x, what, grid, noisy))
  if (is_pace(x)) return(read_pace(x, what, grid))
  if (!is.data.frame(x) && !is.matrix(x)) {
    refuse(
      what, " must be a matrix or data frame with one curve a row, an fd, or list(Ly = , Lt = ).",
      if (length(dim(x)) == 3) " Of fda's arrays take one variable, transposed: t(x[, , 1])."
    )
  }
  refuse_non_numbers(x, what)
  values <- as.matrix(x)
  if (nrow(values) == 0) refuse(what, " has no rows.")
  if (rows_are_times(x)) {
    caution(
      "The rows of ", what, " are named ", listed(rownames(x), 2), ", so it seems to hold one ",
      "curve a column, as fda does. pyfme takes one curve a row: transpose it with t()."
    )
  }
  data <- list(values = matrix(as.double(values), nrow(values)), columns = colnames(values))
  if (anyNA(data$columns)) refuse("A column name of ", what, " is NA. Name all columns or none.")
  new_part(data, row_labels(x), nrow(values), what)
}

refuse_non_numbers <- function(x, what) {
  if (is.data.frame(x)) {
    others <- names(x)[!vapply(x, holds_numbers, NA)]
    if (length(others)) {
      refuse(
        "These columns of ", what, " are not numeric: ", listed(others), ". Keep only the points ",
        "of the curves; the subjects' names belong in the row names."
      )
    }
  } else if (!holds_numbers(x)) {
    refuse(what, " is not numeric. Keep only the points of the curves, with NA for a missing one.")
  }
}

rows_are_times <- function(x) {
  as_numbers <- function(names) suppressWarnings(as.numeric(names))
  times <- as_numbers(rownames(x))
  fractional <- length(times) > 2 && !anyNA(times) && any(times %% 1 != 0) && !is.unsorted(times)
  if (!fractional) return(FALSE)
  # A data frame names repeated rows 1, 1.1, 1.2.
  repeats <- identical(make.unique(sub("\\.\\d+$", "", rownames(x))), rownames(x))
  !repeats && !any(as_numbers(sub("^X", "", colnames(x))) %% 1 != 0, na.rm = TRUE)
}

read_fd <- function(x, what, grid, noisy) {
  fd <- if (inherits(x, "fdSmooth")) x$fd else x
  if (length(dim(fd$coefs)) == 3 && dim(fd$coefs)[3] > 1) {
    refuse(what, " holds ", dim(fd$coefs)[3], " variables. Take one, as in x[, 1].")
  }
  if (is.unsorted(grid, na.rm = TRUE)) refuse("The grid for the fd ", what, " must increase.")
  basis <- unclass(fd$basis)
  parts <- list(
    coefs = unname(fd$coefs), dimnames = unname(dimnames(fd$coefs)), fdnames = fd$fdnames,
    basis = basis[intersect(c("type", "rangeval", "nbasis", "params", "dropind"), names(basis))]
  )
  smooth <- list(fd = parts, df = if (inherits(x, "fdSmooth")) x$df)
  found <- ask_python("evaluate_fd", list(fd = smooth, grid = grid, noisy = noisy))
  data <- found[c("values", "grid", "domain", "periodic")]
  data$range <- as.double(basis$rangeval)
  data$columns <- as.character(data$grid)
  new_part(data, found$labels, nrow(data$values), what)
}

read_pace <- function(x, what, grid) {
  lists <- list(x[["Ly"]], x[["Lt"]])
  lists_numbers <- function(each) is.list(each) && all(vapply(each, holds_numbers, NA))
  if (!all(vapply(lists, lists_numbers, NA))) {
    refuse("Ly and Lt of ", what, " must be lists with a numeric vector for each subject.")
  }
  if (length(x[["Ly"]]) == 0) refuse("Ly of ", what, " is empty.")
  parts <- Map(function(each, name) {
    new_part(lapply(unname(each), as.double), names(each), length(each), name)
  }, lists, c("Ly", "Lt"))
  times <- parts[[2]]$data[row_order(parts[[1]], parts[[2]])]
  ids <- if (!is.null(x[["Lid"]])) unname(vapply(x[["Lid"]], as.character, ""))
  # MakeFPCAInputs numbers unnamed curves, as a data frame does its rows.
  if (identical(ids, as.character(seq_along(times)))) ids <- seq_along(times)
  labels <- names(x[["Ly"]]) %or% names(x[["Lt"]]) %or% ids
  subjects <- as.character(labels %or% seq_along(times))
  request <- list(values = parts[[1]]$data, times = times, subjects = subjects, grid = grid)
  data <- ask_python("stack_lists", request)
  data$columns <- as.character(data$grid)
  new_part(data, labels, length(times), what)
}
