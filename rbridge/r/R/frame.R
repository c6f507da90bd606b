# A model frame with curves in it. R's model.frame sees a curve as the number of its row, which is
# NA only if the whole curve is: so subset and na.action work as ever, and gaps drop no subject.

# Matrices that are ordinary terms: poly(), splines, and what cbind() puts together.
is_curve_variable <- function(value, expression) {
  bound <- is.call(expression) && identical(expression[[1]], quote(cbind))
  ordinary <- bound || inherits(value, c("Surv", "poly", "basis", "rms"))
  !ordinary && (holds_curves(value) || length(dim(value)) > 2)
}

# `extras` are the expressions for subset, weights and so on. `layouts` gives, for the name of a
# variable, the grid and noisiness that an fd is evaluated with, or NULL if it is no curve.
curve_frame <- function(terms, data, extras, na_action, layout_of, levels = NULL) {
  expressions <- as.list(attr(terms, "predvars") %or% attr(terms, "variables"))[-1]
  expressions <- lapply(expressions, with_plain_strata)
  evaluate <- function(each) without_declared_missing(eval(each, data, environment(terms)))
  values <- stats::setNames(lapply(expressions, evaluate), variable_names(terms))
  extras <- lapply(extras, evaluate)
  extras <- lapply(extras, function(each) {
    if (inherits(each, "formula") && length(each) == 2) evaluate(lone_variable(each)) else each
  })
  layouts <- Map(layout_of, names(values), values, expressions)
  are_curves <- !vapply(layouts, is.null, NA)
  refuse_penalties(values)
  curves <- Map(as_variable, values[are_curves], names(values)[are_curves], layouts[are_curves])
  subjects <- subjects_of(data, if (attr(terms, "response")) values[[1]], curves)
  calls <- prediction_calls(terms, expressions, values, data, subjects$n)
  numbers <- Map(
    curve_numbers, curves, names(curves), expressions[are_curves],
    MoreArgs = list(data = data, subjects = subjects)
  )
  values[are_curves] <- numbers
  columns <- one_row_a_subject(c(values, extras), numbers, subjects)
  rows <- attr(columns, "rows")
  if (!is.null(columns[["strata"]]) && is.null(extras[["stratum_size"]])) {
    columns$stratum_size <- stratum_sizes(columns[["strata"]], columns[["cluster"]])
  }
  evaluated <- lapply(unname(columns[seq_along(values)]), enquote)
  attr(terms, "predvars") <- as.call(c(quote(list), evaluated))
  frame <- do.call(stats::model.frame, c(
    list(terms, rows, drop.unused.levels = is.null(levels), xlev = levels),
    compact(na.action = na_action), columns[-seq_along(values)]
  ))
  attr(attr(frame, "terms"), "predvars") <- as.call(c(quote(list), lapply(calls, `[[`, "call")))
  list(
    frame = frame, curves = Map(rows_of, curves, frame[names(curves)]),
    sample_terms = names(values)[vapply(calls, `[[`, NA, "depends_on_sample")]
  )
}

# Terms that have their predvars already are those of a fit, read for new subjects.
prediction_calls <- function(terms, expressions, values, data, n) {
  fitted <- !is.null(attr(terms, "predvars"))
  lapply(seq_along(expressions), function(place) {
    expression <- expressions[[place]]
    if (!fitted && place != attr(terms, "response")) {
      return(prediction_call(expression, data, environment(terms), n))
    }
    lacking <- fitted && lacks_constants(values[[place]], expression)
    list(call = expression, depends_on_sample = lacking)
  })
}

# As in cluster = ~id. The sum in ~stratum + psu is not meant as one.
lone_variable <- function(formula) {
  if (is.call(formula[[2]]) && function_name(formula[[2]]) == "+") {
    refuse(deparse1(formula), " must name one variable. Join several with interaction().")
  }
  formula[[2]]
}

refuse_penalties <- function(values) {
  if (length(names <- names(Filter(function(each) inherits(each, "coxph.penalty"), values)))) {
    refuse(
      "The term ", names[1], " is penalised, which is not supported. For a frailty use the ",
      "argument cluster; for a smooth effect, splines::ns(); otherwise the plain covariate."
    )
  }
}

variable_names <- function(terms) {
  vapply(as.list(attr(terms, "variables"))[-1], function(each) {
    paste(deparse(each, 500, backtick = is.call(each)), collapse = " ")
  }, "")
}

# Curves in a form that has rows.
as_variable <- function(x, what, layout) {
  if (is_curve_object(x)) return(collect(x, what, layout$grid, layout$noisy))
  if (inherits(x, "fme_curves")) return(x)
  # W[, 1:20] of a single new subject is a vector.
  if (is_number(x) && is.null(dim(x))) return(t(x))
  if (length(dim(x)) != 2) read_any(x, what)
  if (is.data.frame(x)) `rownames<-`(as_values(x, what), text_labels(x)) else x
}

text_labels <- function(x) if (is.character(row_labels(x))) row_labels(x)

# The names of the rows: those of the data, or else of the response or of a curve.
subjects_of <- function(data, response, curves) {
  if (is.data.frame(data)) return(list(labels = row_labels(data), n = nrow(data)))
  first <- response %or% curves[[1]]
  if (is_curve_object(first)) first <- curves[[1]]
  named <- Filter(Negate(is.null), lapply(c(list(first), curves), text_labels))
  list(labels = if (length(named) && length(named[[1]]) == NROW(first)) named[[1]], n = NROW(first))
}

# For each row of the data, the row of its curve.
curve_numbers <- function(x, what, expression, data, subjects) {
  rows <- if (is.data.frame(data) && is.name(expression) && what %in% names(data)) {
    rows_in_step(x, what, data)
  } else {
    rows_by_name(x, what, data, subjects)
  }
  empty <- if (is.matrix(x)) rowSums(!is.na(x)) == 0 else is.na(x)
  replace(rows, which(empty[rows]), NA)
}

rows_by_name <- function(x, what, data, subjects) {
  labels <- text_labels(x)
  key <- attr(x, "layout")$key
  if (!is.null(key) && !is.null(data[[key]])) return(look_up(as_key(data[[key]]), labels, what))
  if (is.null(labels) || !is.character(subjects$labels)) return(rows_in_step(x, what, data))
  if (!is.null(key) || (is.data.frame(data) && is_lookup(subjects$labels, labels))) {
    return(look_up(subjects$labels, labels, what))
  }
  own <- new_part(NULL, subjects$labels, subjects$n, "data")
  match_subjects(list(own, new_part(NULL, labels, NROW(x), what)))[[2]]
}

is_lookup <- function(wanted, labels) !anyDuplicated(labels) && all(wanted %in% labels)

look_up <- function(ids, labels, what) {
  rows <- match(ids, labels)
  if (all(is.na(rows)) || anyDuplicated(labels)) {
    refuse(
      "The subjects of the data are ", listed(unique(ids), 3), ", and those of ", what, " are ",
      listed(labels, 3), ". Name them alike, with each subject once among the curves."
    )
  }
  if (anyNA(rows)) {
    caution(what, " has no curve for ", listed(unique(ids[is.na(rows)])), ", so it counts as NA.")
  }
  rows
}

# Rows that go by position must not contradict the names that the data have for them.
rows_in_step <- function(x, what, data) {
  labels <- text_labels(x)
  if (is.null(labels) || !is.data.frame(data) || anyDuplicated(labels)) return(seq_len(NROW(x)))
  is_vector <- function(column) is.atomic(column) && length(column) == length(labels)
  columns <- lapply(Filter(is_vector, c(list("row names" = text_labels(data)), data)), as_key)
  same_set <- Filter(function(ids) setequal(ids, labels), columns)
  if (length(same_set) && !any(vapply(same_set, identical, NA, labels))) {
    refuse(
      what, " names its subjects in another order than ", listed(names(same_set)[1]), " of the ",
      "data. Put it in that order, as in ", what, if (is.matrix(x)) "[as.character(id), ]" else
        "[as.character(id)]", ", or remove its names."
    )
  }
  seq_along(labels)
}

# A table of subject-days repeats each subject's values. The attribute "rows" names what is left.
one_row_a_subject <- function(columns, numbers, subjects) {
  labels <- subjects$labels %or% seq_len(subjects$n)
  rows <- data.frame(row.names = if (is.character(labels)) make.unique(labels) else labels)
  repeating <- Filter(function(each) anyDuplicated(each, incomparables = NA), numbers)
  if (length(repeating) == 0) return(structure(columns, rows = rows))
  own <- repeating[[1]]
  first <- ifelse(is.na(own), seq_along(own), match(own, own))
  for (name in names(columns)) {
    values <- unname(unclass(columns[[name]]))
    if (NROW(values) != length(own) || !isTRUE(all.equal(c(values), c(rows_of(values, first))))) {
      refuse(
        name, " differs between the rows of one subject of ", names(repeating)[1], ". Replicates ",
        "share one value a subject. If each row has its own response, give the curves as a ",
        "matrix column, with cluster = id."
      )
    }
  }
  kept <- first == seq_along(own)
  structure(lapply(columns, rows_of, kept), rows = rows[kept, , drop = FALSE])
}
