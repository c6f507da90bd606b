# The response and the covariates, and all three parts in one order.

is_category <- function(x) is.factor(x) || is.character(x) || is.logical(x)

# Numbers, or codes with their levels in R's order.
as_column <- function(x, what) {
  if (length(dim(x)) > 1 || !(is_number(x) || is_category(x))) {
    refuse(what, " must hold numbers, a factor, text or logicals, and is a ", class(x)[1], ".")
  }
  if (is_number(x)) return(list(values = as.double(x)))
  x <- factor(x)
  list(values = as.double(x), levels = levels(x))
}

read_response <- function(y, model, grid, domain, periodic) {
  # It is a matrix of times and events, and would pass for curves of two points.
  if (inherits(y, "Surv")) refuse("Survival times are not supported. y must be uncensored.")
  if (is_fd(y) || is_pace(y) || NCOL(y) > 1) {
    part <- read_curves(y, "y", grid, domain, periodic, noisy = FALSE)
    return(c(part, list(model = model %or% "linear")))
  }
  if (!is.null(c(grid, domain, periodic))) {
    refuse("y is one value a subject, so it takes no response_grid, _domain or _periodic.")
  }
  labels <- row_labels(y)
  y <- if (is.data.frame(y)) y[[1]] else y
  read_scalar_response(if (is.array(y)) as.vector(y) else unname(y), labels, model)
}

read_scalar_response <- function(y, labels, model) {
  data <- as_column(y, "y")
  model <- model %or% if (is_category(y)) "logistic" else "linear"
  classes <- NULL
  if (model == "logistic") {
    classes <- sort(unique(if (is.factor(y)) factor(y) else y))
  } else if (is.logical(y)) {
    data <- as_column(as.double(y), "y")
  } else if (is_category(y)) {
    refuse("y is a factor or text, which only the logistic model takes. Pass numbers.")
  }
  c(new_part(data, labels, length(y), "y"), list(model = model, classes = classes))
}

# `wanted` are the covariates of a fit, which new data must hold.
read_covariates <- function(x, wanted = NULL) {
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

covariate_columns <- function(x, wanted) {
  if (is.data.frame(x)) {
    # scale() leaves a matrix of one column.
    columns <- lapply(x, function(each) if (is.array(each) && NCOL(each) == 1) c(each) else each)
  } else if (is.matrix(x)) {
    columns <- lapply(seq_len(ncol(x)), function(j) x[, j])
    names(columns) <- colnames(x) %or% paste0("x", seq_len(ncol(x)), recycle0 = TRUE)
  } else if (is.atomic(x)) {
    columns <- stats::setNames(list(x), if (length(wanted) == 1) wanted else "x1")
  } else {
    refuse("covariates must be a data frame, a matrix or a vector, with one row a subject.")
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

take_rows <- function(data, rows) {
  if (is.null(data[["values"]])) {
    data$columns <- lapply(data$columns, take_rows, rows)
  } else {
    data$values <- if (is.matrix(data$values)) data$values[rows, , drop = FALSE] else
      data$values[rows]
  }
  data
}

# What Python is sent: all parts in the order of the curves. `labels` name the rows of results.
new_study <- function(curves, response = NULL, covariates = NULL) {
  others <- Filter(Negate(is.null), list(response = response, covariates = covariates))
  orders <- match_subjects(curves, others)
  named <- Filter(function(labels) !is.null(labels) && !is_automatic(labels), c(
    list(curves$labels), Map(function(part, rows) part$labels[rows], others, orders)
  ))
  labels <- if (length(named)) as.character(named[[1]])
  subjects <- paste0(labels %or% paste("row", seq_len(curves$n)))
  c(
    list(curves = curves$data, subjects = subjects, labels = labels),
    Map(function(part, rows) take_rows(part$data, rows), others, orders)
  )
}
