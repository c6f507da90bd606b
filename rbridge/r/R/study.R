# The parts of a study, with their subjects' names, and all of them in one order.

# `labels` is text for names, integers for the numbers of a data frame's rows, or NULL.
new_part <- function(data, labels, n, what) {
  if (!any(nzchar(labels))) labels <- NULL
  list(data = data, labels = labels, n = n, what = what)
}

row_labels <- function(x) {
  if (is.data.frame(x)) attr(x, "row.names") else if (is.matrix(x)) rownames(x) else names(x)
}

row_names <- function(n) paste("row", seq_len(n))

is_automatic <- function(labels) is.integer(labels) && identical(labels, seq_along(labels))

# Identifiers as text. as.character(100000) would be "1e+05", and 100000L is "100000".
as_key <- function(x) {
  if (!is.double(x) || !is_number(x)) return(as.character(x))
  ifelse(is.na(x), NA_character_, sprintf("%.16g", as.double(unclass(x))))
}

is_category <- function(x) is.factor(x) || is.character(x) || is.logical(x)

# Numbers, or codes with their levels in R's order.
as_column <- function(x, what) {
  x <- without_declared_missing(x)
  if (length(dim(x)) > 1 || !(is_number(x) || is_category(x))) {
    refuse(what, " must hold numbers, a factor, text or logicals, and is a ", class(x)[1], ".")
  }
  if (is_number(x)) return(list(values = as.double(x)))
  # addNA() makes NA a category like any other, and droplevels() keeps it.
  x <- if (is.factor(x)) droplevels(x) else factor(x)
  list(values = as.double(x), levels = replace(levels(x), is.na(levels(x)), "<NA>"))
}

# `wanted` are the covariates of a fit, which new data must hold.
read_covariates <- function(x, wanted = NULL) {
  if (is.null(x)) return(NULL)
  table <- covariate_columns(x, wanted)
  if (is.null(wanted)) {
    Map(refuse_numbers_as_text, table$columns, names(table$columns))
  } else if (length(absent <- setdiff(wanted, names(table$columns)))) {
    refuse("The fit has the covariates ", listed(wanted, Inf), ". Absent: ", listed(absent), ".")
  }
  columns <- table$columns[is.null(wanted) | names(table$columns) %in% wanted]
  if (length(columns) == 0) refuse("covariates has no columns. Leave it out.")
  if (anyDuplicated(names(columns)) || any(names(columns) %in% c("", NA))) {
    refuse("Each covariate needs a name of its own. They are ", listed(names(columns), Inf), ".")
  }
  coded <- Map(as_column, columns, paste("The covariate", lapply(names(columns), listed)))
  data <- list(names = names(columns), columns = unname(coded))
  new_part(data, table$labels, length(columns[[1]]), "covariates")
}

covariate_columns <- function(x, wanted = NULL) {
  if (is.data.frame(x)) {
    # scale() leaves a matrix of one column.
    columns <- lapply(x, function(each) if (is.array(each) && NCOL(each) == 1) c(each) else each)
  } else if (is.matrix(x)) {
    columns <- lapply(seq_len(ncol(x)), function(j) x[, j])
    names(columns) <- colnames(x) %or% paste0("x", seq_len(ncol(x)), recycle0 = TRUE)
  } else if (is.atomic(x)) {
    columns <- stats::setNames(list(x), if (length(wanted) == 1) wanted else "x1")
  } else {
    refuse(
      "covariates must be a data frame, a matrix or a vector, with one row a subject. Further ",
      "curves go beside the first, as in list(hip = hip, knee = knee) or y ~ hip + knee."
    )
  }
  list(columns = columns, labels = row_labels(x))
}

# One stray word in a file makes a column of ages text, and each age would get its own effect.
refuse_numbers_as_text <- function(x, name) {
  if (!is.character(x)) return(invisible())
  numeric <- !is.na(suppressWarnings(as.numeric(sub(",", ".", unique(x), fixed = TRUE))))
  if (sum(numeric) > 5 && mean(numeric) > 0.5) {
    refuse(
      "The covariate ", listed(name), " holds numbers as text. Convert it with as.numeric(), or ",
      "if they are categories with factor()."
    )
  }
}

# Weights, offsets, and labels such as clusters.
read_vector <- function(x, what) {
  if (is.null(x)) return(NULL)
  if (NCOL(x) != 1 || (is.list(x) && !is.data.frame(x))) {
    refuse(what, " must be a vector with one value a subject.")
  }
  values <- without_declared_missing(if (is.data.frame(x)) x[[1]] else x)
  data <- switch(what,
    cluster = ,
    strata = as_column(as_key(values), what),
    by = as_column(factor(values), what),
    list(values = numbers(values, what))
  )
  new_part(data, row_labels(x), length(values), what)
}

take_rows <- function(data, rows) {
  if (is.null(data[["values"]])) {
    data$columns <- lapply(data$columns, take_rows, rows)
    return(data)
  }
  if (!is.null(data$owner)) {
    subjects <- factor(data$owner, seq_len(max(data$owner, rows)))
    each <- split(seq_along(subjects), subjects)[rows]
    data$owner <- rep(seq_along(each), lengths(each))
    rows <- unlist(each, use.names = FALSE)
    data$times <- data$times[rows]
  }
  data$values <- rows_of(data$values, rows)
  data
}

take_subjects <- function(data, rows) {
  parts <- intersect(c("covariates", "offset", "by"), names(data))
  curves <- lapply(each_curve(data), take_rows, rows)
  c(
    list(curves = if (has_several(data)) curves else curves[[1]], subjects = data$subjects[rows]),
    compact(curve_names = data$curve_names, labels = data$labels[rows]),
    lapply(data[parts], take_rows, rows)
  )
}

rows_of <- function(x, rows) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]

# For each part, its rows in the order of the first. Python decides.
match_subjects <- function(parts) {
  sides <- lapply(unname(parts), function(part) {
    list(what = part$what, labels = part$labels, n = part$n, width = NCOL(part$data[["values"]]))
  })
  found <- ask_python("match", list(sides = sides))
  for (note in found$notes) message(note)
  stats::setNames(found$orders, names(parts))
}

subject_vectors <- c("weights", "cluster", "offset", "strata", "stratum_size", "by")

# `parts` come from the arguments, or from a model frame, which has lined them up.
study_of <- function(curves, parts, ...) {
  vectors <- do.call(compact, parts[intersect(subject_vectors, names(parts))])
  others <- c(compact(...), Map(read_vector, vectors, names(vectors)))
  if (is.null(parts$labels)) return(do.call(new_study, c(list(curves), others)))
  unnamed <- function(part) replace(part, "labels", list(NULL))
  data <- do.call(new_study, c(list(lapply(curves, unnamed)), lapply(others, unnamed)))
  data$labels <- as.character(parts$labels)
  # The curves' own names show whether a subject is repeated.
  data$subjects <- paste0(curves[[1]]$labels %or% data$labels)
  data
}

# What Python is sent: all parts in the order of the first curve. `labels` name the rows of results.
new_study <- function(curves, ...) {
  parts <- c(unname(curves), compact(...))
  orders <- match_subjects(parts)
  named <- Filter(function(labels) !is.null(labels) && !is_automatic(labels), Map(
    function(part, rows) part$labels[rows], parts, orders
  ))
  labels <- if (length(named)) as.character(named[[1]])
  data <- Map(function(part, rows) take_rows(part$data, rows), parts, orders)
  own <- seq_along(curves)
  c(
    list(
      curves = if (length(own) == 1) data[[1]] else stats::setNames(data[own], names(curves)),
      subjects = paste0(labels %or% row_names(curves[[1]]$n)), labels = labels
    ),
    compact(curve_names = names(curves)),
    data[-own]
  )
}
