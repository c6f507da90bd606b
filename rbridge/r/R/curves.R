# Curves as R users hold them, turned into a matrix with what is known of its grid and its rows.
# With replicates, `owner` is the subject of each row. Where times make no grid, `values` is a
# vector, beside `times` and `owner`.

is_fd <- function(x) inherits(x, c("fd", "fdSmooth"))

is_pace <- function(x) is.list(x) && all(c("Ly", "Lt") %in% names(x))

is_fdata <- function(x) inherits(x, "fdata")

# Lists that hold one set of curves.
is_curve_object <- function(x) is_fd(x) || is_pace(x) || is_fdata(x)

# `noisy` is whether the error of these curves is to be separated.
read_curves <- function(x, what, grid = NULL, domain = NULL, periodic = NULL, noisy = TRUE) {
  grid <- numbers(grid, "A grid")
  part <- read_any(x, what, grid, noisy)
  if (isTRUE(part$data$timed) && !is.null(grid)) {
    refuse("The grid of ", what, " is in its Lt or its times. Leave the grid out.")
  }
  refuse_second_grid(part$data[["grid"]], grid, what)
  if (is.null(part$data[["grid"]])) part$data$grid <- grid
  if (!is.null(domain)) part$data$domain <- numbers(domain, "A domain")
  if (!is.null(periodic)) part$data$periodic <- flag(periodic, "periodic")
  part
}

refuse_second_grid <- function(own, grid, what) {
  if (length(own) && length(grid) && !isTRUE(all.equal(own, grid))) {
    refuse(what, " has a grid of its own, which differs from the argument grid. Leave that out.")
  }
}

# `W` is one curve covariate, or a named list of several.
read_each_curve <- function(W, ...) {
  if (!is_several(W)) return(list(read_curves(W, "W", ...)))
  if (length(W) == 0 || !all(nzchar(names(W) %or% "")) || anyDuplicated(names(W))) {
    refuse("Several curves need names of their own, as in list(hip = hip, knee = knee).")
  }
  Map(read_curves, W, names(W), MoreArgs = list(...))
}

is_several <- function(x) {
  is.list(x) && !is.object(x) && !is_pace(x) && all(vapply(x, holds_curves, NA))
}

holds_curves <- function(x) {
  is_curve_object(x) || inherits(x, "fme_curves") || NCOL(x) > 1
}

# New curves for a fit. With the fit's column names, or with none, they are laid out as it was.
read_new_curves <- function(x, fit, noisy, what = "newdata") {
  if (is_number(x) && is.null(dim(x))) x <- t(x)
  axis <- fit$axes[["grid"]]
  part <- read_any(x, what, axis$points, noisy)
  old <- fit$data$curves
  new <- part$data
  if (!is.null(new$range) && !identical(new$range, old$range)) warn_if_wider(new$range, axis)
  if (is.null(new[["grid"]]) && is.matrix(new$values) && NCOL(old$values) == ncol(new$values)) {
    new$columns <- new$columns %or% old$columns
    if (identical(new$columns, old$columns)) new$grid <- old[["grid"]]
  }
  # A single time spans no domain.
  if (!is.null(new$times)) new$domain <- range(new$times, axis$domain)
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
  if (is_fdata(x)) return(read_fdata(x, what))
  if (is_pace(x)) x <- collect_lists(x, what)
  if (inherits(x, "fme_curves")) return(read_collection(x, what))
  if (!is.data.frame(x) && !is.matrix(x)) {
    refuse(
      what, " must be a matrix or data frame with one curve a row, an fd, an fdata, or ",
      "list(Ly = , Lt = ).",
      if (length(dim(x)) == 3) paste(
        " An array of subjects, replicates and points goes through fme_curves(). Of fda's arrays",
        "take one variable, transposed: t(x[, , 1])."
      )
    )
  }
  values <- as_values(x, what)
  if (nrow(values) == 0) refuse(what, " has no rows.")
  if (rows_are_times(x)) {
    caution(
      "The rows of ", what, " are named ", listed(rownames(x), 2), ", so it seems to hold one ",
      "curve a column, as fda does. pyfme takes one curve a row: transpose it with t()."
    )
  }
  data <- list(values = unname(values), columns = colnames(values))
  new_part(data, row_labels(x), nrow(values), what)
}

as_values <- function(x, what) {
  refuse_non_numbers(x, what)
  if (is.data.frame(x)) x[] <- lapply(x, without_declared_missing)
  x <- as.matrix(x)
  if (anyNA(colnames(x))) refuse("A column name of ", what, " is NA. Name all columns or none.")
  matrix(as.double(x), nrow(x), ncol(x), dimnames = list(NULL, colnames(x)))
}

refuse_non_numbers <- function(x, what) {
  if (is.data.frame(x)) {
    others <- names(x)[!vapply(x, holds_numbers, NA)]
    if (length(others)) {
      refuse(
        "These columns of ", what, " are not numeric: ", listed(others), ". Keep only the points ",
        "of the curves; the subjects' names belong in the row names, or in fme_curves(subject = )."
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

# fda.usc's class. Its axis is in argvals, whatever the names of its columns.
read_fdata <- function(x, what) {
  if (is.list(x$argvals) || length(x$argvals) != NCOL(x[["data"]])) {
    refuse(what, " is an fdata whose argvals are not one number for each column of its data.")
  }
  values <- as_values(x[["data"]], what)
  labels <- rownames(x[["data"]])
  # fdata() numbers the curves that have no names.
  if (identical(labels, as.character(seq_len(nrow(values))))) labels <- NULL
  points <- as.double(x$argvals)
  data <- compact(
    values = unname(values), grid = points, columns = as.character(points),
    domain = if (!identical(as.double(x$rangeval), range(points))) numbers(x$rangeval, "rangeval")
  )
  new_part(data, labels, nrow(values), what)
}
