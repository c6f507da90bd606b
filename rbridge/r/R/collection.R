# fme_curves: a list with a matrix for each subject, so that it subsets and fits in a data frame.
# The matrix has a row for each replicate; or, if the layout is `long`, a row for each value, with
# the columns time, value and replicate.

fme_curves <- function(x, subject = NULL, time = NULL, value = NULL, replicate = NULL,
                       grid = NULL, domain = NULL, periodic = NULL) {
  grid <- numbers(grid, "A grid")
  curves <- if (is.data.frame(x) || is.matrix(x)) {
    collect_table(x, subject, time, value, replicate)
  } else if (length(compact(subject, time, value, replicate))) {
    refuse("subject, time, value and replicate describe a data frame or a matrix. Leave them out.")
  } else {
    collect(x, "x", grid)
  }
  layout <- attr(curves, "layout")
  if (layout$long && !is.null(grid)) refuse("The grid of x is in its times. Leave the grid out.")
  # The variable that names the subjects, by which a formula finds them in its data.
  key <- if (is_column_name(subject)) subject else utils::tail(all.vars(substitute(subject)), 1)
  changes <- compact(
    grid = grid, domain = numbers(domain, "A domain"), key = if (length(key)) key,
    periodic = if (!is.null(periodic)) flag(periodic, "periodic")
  )
  structure(curves, layout = utils::modifyList(layout, changes))
}

collect <- function(x, what, grid = NULL, noisy = TRUE) {
  if (inherits(x, "fme_curves")) return(x)
  if (is_pace(x)) return(collect_lists(x, what))
  if (length(dim(x)) == 3) return(collect_array(x))
  part <- read_any(x, what, grid, noisy)
  labels <- if (!is_automatic(part$labels)) part$labels
  layout <- part$data[names(part$data) != "values"]
  new_collection(part$data$values, seq_len(part$n), labels, c(layout, long = FALSE))
}

new_collection <- function(rows, owner, subjects, layout, n = max(owner)) {
  owner <- factor(owner, seq_len(n))
  each <- lapply(split(seq_along(owner), owner), function(own) rows[own, , drop = FALSE])
  structure(stats::setNames(each, subjects), layout = layout, class = "fme_curves")
}

collect_array <- function(x) {
  size <- dim(x)
  if (any(size == 0)) refuse("x is empty.")
  refuse_non_numbers(x, "x")
  layout <- list(long = FALSE, columns = dimnames(x)[[3]])
  rows <- matrix(as.double(x), ncol = size[3])
  new_collection(rows, rep(seq_len(size[1]), size[2]), dimnames(x)[[1]], layout)
}

is_column_name <- function(x) is.character(x) && length(x) == 1

# A column's name, or its values.
column_of <- function(x, column, role) {
  if (is_column_name(column)) {
    if (!column %in% colnames(x)) {
      refuse("x has no column ", listed(column), ". Set ", role, " to one of ", listed(colnames(x)))
    }
    column <- if (is.matrix(x)) x[, column] else x[[column]]
  }
  if (!is.null(column) && length(column) != nrow(x)) {
    refuse(role, " must name a column of x, or give a value for each of its ", nrow(x), " rows.")
  }
  column <- without_declared_missing(column)
  if (role != "value" && anyNA(column)) {
    refuse("Row ", which(is.na(column))[1], " of x has no ", role, ". Fill it in, or drop the row.")
  }
  column
}

collect_table <- function(x, subject, time, value, replicate) {
  if (nrow(x) == 0) refuse("x has no rows.")
  if (is.null(subject) && length(compact(time, replicate))) {
    refuse("Say whose each row is, as in subject = \"id\".")
  }
  ids <- as_key(column_of(x, subject, "subject"))
  days <- as_key(column_of(x, replicate, "replicate"))
  if (!is.null(time)) return(collect_long(x, ids, days, time, value))
  x <- curve_columns(x, value, unlist(Filter(is_column_name, list(subject, replicate))))
  if (is.null(subject)) return(collect(x, "x"))
  if (length(days) && (row <- anyDuplicated(data.frame(ids, days)))) {
    refuse("The subject ", listed(ids[row]), " has the replicate ", listed(days[row]), " twice.")
  }
  rows <- as_values(x, "x")
  layout <- list(long = FALSE, columns = colnames(rows))
  new_collection(unname(rows), match(ids, unique(ids)), unique(ids), layout)
}

collect_long <- function(x, ids, days, time, value) {
  if (is.null(value)) refuse("A long table needs time and value, as in value = \"glucose\".")
  rows <- cbind(
    numbers(column_of(x, time, "time"), "time"), numbers(column_of(x, value, "value"), "value"),
    if (length(days)) match(days, unique(days)) else 1
  )
  new_collection(rows, match(ids, unique(ids)), unique(ids), list(long = TRUE))
}

# Those that `value` chooses, or else all but the `described`.
curve_columns <- function(x, value, described) {
  if (is.character(value) && length(absent <- setdiff(value, colnames(x)))) {
    refuse("x has no columns ", listed(absent), ".")
  }
  if (length(c(value, described))) x <- x[, value %or% !colnames(x) %in% described, drop = FALSE]
  if (is.data.frame(x) && length(x) == 1 && NCOL(x[[1]]) > 1) x[[1]] else x
}

collect_lists <- function(x, what) {
  lists <- x[c("Ly", "Lt")]
  lists_numbers <- function(each) is.list(each) && all(vapply(each, holds_numbers, NA))
  if (!all(vapply(lists, lists_numbers, NA))) {
    refuse("Ly and Lt of ", what, " must be lists with a numeric vector for each subject.")
  }
  if (length(lists$Ly) == 0) refuse("Ly of ", what, " is empty.")
  as_part <- function(each, name) new_part(NULL, names(each), length(each), name)
  parts <- Map(as_part, lists, names(lists))
  times <- lists$Lt[match_subjects(parts)$Lt]
  ids <- if (!is.null(x[["Lid"]])) unname(vapply(x[["Lid"]], as_key, ""))
  # MakeFPCAInputs numbers unnamed curves, as a data frame does its rows.
  if (identical(ids, as.character(seq_along(times)))) ids <- NULL
  labels <- parts$Ly$labels %or% parts$Lt$labels %or% ids
  if (!is.na(row <- which(lengths(times) != lengths(lists$Ly))[1])) {
    refuse("Curve ", labels[row] %or% row, " of ", what, " needs one time for each value.")
  }
  rows <- cbind(as.double(unlist(times)), as.double(unlist(lists$Ly)), 1)
  owner <- rep(seq_along(times), lengths(times))
  new_collection(rows, owner, labels, list(long = TRUE), length(times))
}

read_collection <- function(x, what) {
  layout <- attr(x, "layout")
  each <- unname(unclass(x))
  counts <- vapply(each, NROW, 0L)
  if (sum(counts) == 0) refuse(what, " has no rows.")
  if (any(vapply(each, is.null, NA))) refuse("Some subjects of ", what, " are NA. Drop them.")
  data <- list(values = do.call(rbind, each), owner = rep(seq_along(each), counts))
  if (layout$long) {
    data <- ask_python("stack_long", c(data, list(subjects = names(x) %or% row_names(length(x)))))
    if (is.matrix(data$values)) data$columns <- as.character(data$grid)
  }
  if (is.matrix(data$values) && identical(data$owner, seq_along(each))) data$owner <- NULL
  described <- layout[!names(layout) %in% c("long", "key")]
  new_part(c(data, described), names(x), length(x), what)
}

`[.fme_curves` <- function(x, i, ...) {
  refuse_dots(...)
  structure(unclass(x)[i], layout = attr(x, "layout"), class = class(x))
}

is.na.fme_curves <- function(x) {
  long <- attr(x, "layout")$long
  vapply(unclass(x), function(own) all(is.na(if (long) own[, 2] else own)), NA)
}

format.fme_curves <- function(x, ...) {
  long <- attr(x, "layout")$long
  vapply(unclass(x), function(own) {
    if (long) paste0("<", NROW(own), " times>") else paste0("<", NROW(own), " x ", NCOL(own), ">")
  }, "")
}

print.fme_curves <- function(x, ...) {
  counts <- unique(range(vapply(unclass(x), NROW, 0L), if (length(x) == 0) 0))
  unit <- if (attr(x, "layout")$long) "values" else paste("curves of", NCOL(x[1][[1]]), "points")
  cat("Curves of", length(x), "subjects, each with", paste(counts, collapse = " to "), unit, "\n")
  invisible(x)
}

as.data.frame.fme_curves <- function(x, ...) as.data.frame.vector(x, ..., nm = "curves")
