# Which row of the response or the covariates belongs to which curve.

# `labels` is text for names, integers for the numbers of a data frame's rows, or NULL.
new_part <- function(data, labels, n, what) {
  if (!any(nzchar(labels))) labels <- NULL
  list(data = data, labels = labels, n = n, what = what)
}

row_labels <- function(x) {
  if (is.data.frame(x)) {
    attr(x, "row.names")
  } else if (is.matrix(x)) {
    rownames(x)
  } else {
    names(x)
  }
}

is_automatic <- function(labels) is.integer(labels) && identical(labels, seq_along(labels))

counts_rows <- function(labels) setequal(labels, seq_along(labels))

# For each row of `own`, the row of `other`.
row_order <- function(own, other) {
  if (goes_by_position(own, other)) {
    if (own$n != other$n) refuse_lengths(own, other)
    return(seq_len(own$n))
  }
  refuse_unmatched(own, other)
  if (counts_rows(own$labels)) {
    # Row numbers left by sorting say nothing of subjects. In a matrix they may be either.
    if (is.integer(own$labels) || is.integer(other$labels)) refuse_moved_rows(own, other)
    message(
      "The rows of ", other$what, " were put in the order of ", own$what, " by their names, ",
      "1 to ", own$n, ". If those are only row numbers, remove them."
    )
  }
  match(own$labels, other$labels)
}

goes_by_position <- function(own, other) {
  ours <- own$labels
  theirs <- other$labels
  if (is.null(ours) || is.null(theirs) || identical(as.character(ours), as.character(theirs))) {
    TRUE
  } else if (is_automatic(ours) || is_automatic(theirs)) {
    !setequal(ours, theirs)
  } else {
    # Row numbers beside names that are something else altogether.
    is.integer(ours) != is.integer(theirs) && !any(ours %in% theirs)
  }
}

refuse_lengths <- function(own, other) {
  transposed <- is.matrix(own$data[["values"]]) && ncol(own$data$values) == other$n
  refuse(
    own$what, " has ", own$n, " subjects and ", other$what, " has ", other$n, ". ",
    if (transposed) "The curves seem to be in columns: transpose them with t()." else
      "Give one row for each curve."
  )
}

by_position <- function(part) {
  paste0("To match by position, remove the names or row names of ", part$what, ".")
}

refuse_unmatched <- function(own, other) {
  lone <- function(here, there) {
    names <- as.character(setdiff(here$labels, there$labels))
    if (length(names)) paste0("in ", here$what, " but not ", there$what, ": ", listed(names))
  }
  causes <- c(lone(own, other), lone(other, own))
  if (own$n != other$n && !any(own$labels %in% other$labels)) refuse_lengths(own, other)
  if (length(causes)) {
    refuse(
      "Some subjects have no match; ", paste(causes, collapse = "; "), ". Correct the names, or ",
      "keep only the subjects that both have. ", by_position(other)
    )
  }
  for (part in list(own, other)) {
    unclear <- duplicated(part$labels) | is.na(part$labels) | !nzchar(part$labels)
    if (any(unclear)) {
      refuse(
        "The names ", listed(unique(part$labels[unclear])), " are repeated or empty in ", part$what,
        ", so rows cannot be matched by name. Make them unique, or order both alike."
      )
    }
  }
}

refuse_moved_rows <- function(own, other) {
  refuse(
    "The rows of ", own$what, " and ", other$what, " are numbered 1 to ", own$n, " in different ",
    "orders, so it is unclear which belong together. Give both the subjects' names as text. To ",
    "match by position, remove the names or row names of both."
  )
}

# For each of `others`, its rows in the order of the curves.
match_subjects <- function(curves, others) {
  orders <- lapply(others, row_order, own = curves)
  if (length(others) < 2) return(orders)
  # A part that went by position is safe only if the other two share one order.
  parts <- c(list(curves), others)
  moved <- vapply(orders, is.unsorted, NA)
  named_alike <- function(part) {
    !is_automatic(part$labels) && identical(as.character(part$labels), as.character(curves$labels))
  }
  bare <- !moved & !vapply(others, named_alike, NA)
  if (any(moved) && any(bare)) refuse_unclear_order(parts[c(TRUE, moved)], others[bare][[1]])
  if (!any(moved) && is.unsorted(suppressMessages(row_order(others[[1]], others[[2]])))) {
    refuse_unclear_order(others, curves)
  }
  orders
}

refuse_unclear_order <- function(disagreeing, bare) {
  refuse(
    disagreeing[[1]]$what, " and ", disagreeing[[2]]$what, " list their subjects in different ",
    "orders, and without names it is unclear which order ", bare$what, " follows. Name its ",
    "subjects too, or order all alike."
  )
}
