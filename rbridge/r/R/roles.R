# The terms of a formula that are no plain covariates: curves, W * sex, and strata().

# The terms that each of these variables is part of.
terms_with <- function(terms, variables) {
  factors <- attr(terms, "factors")
  which(colSums(factors[match(variables, variable_names(terms)), , drop = FALSE]) > 0)
}

interactions_with <- function(terms, variables) {
  own <- terms_with(terms, variables)
  own[attr(terms, "order")[own] > 1]
}

# The factor whose levels each have their own slope, or NULL.
by_variable <- function(terms, frame, curves) {
  if (length(curves) == 0) {
    refuse(
      "The formula has no curve. A curve is one variable: a matrix with one curve a row, as in ",
      "d$W <- as.matrix(d[, 3:22]), an fd, or fme_curves()."
    )
  }
  if (length(mixed <- interactions_with(terms, curves)) == 0) return(NULL)
  inside <- attr(terms, "factors")[, mixed[1]] > 0
  by <- setdiff(variable_names(terms)[inside], curves)
  if (length(mixed) > 1 || sum(inside) > 2 || length(by) != 1) {
    refuse(
      "The interaction ", names(mixed)[length(mixed)], " is not supported. One curve may interact ",
      "with one factor, as in y ~ W * sex. Join two factors into one with interaction()."
    )
  }
  if (!is_category(frame[[by]]) && length(unique(c(frame[[by]]))) != 2) {
    refuse(
      "In ", names(mixed), ", ", by, " must be a factor, each of whose levels gets its own slope. ",
      "Use factor(), or cut() it into a few classes."
    )
  }
  if (!any(attr(terms, "order")[terms_with(terms, by)] == 1)) {
    refuse("Each level needs its own intercept too. Write ", sub(":", " * ", names(mixed)), ".")
  }
  by
}

is_strata_call <- function(x) is.call(x) && function_name(x) == "strata"

strata_variables <- function(terms) {
  if (is.null(terms)) return(character())
  variable_names(terms)[vapply(as.list(attr(terms, "variables"))[-1], is_strata_call, NA)]
}

# survival pads its labels to the longest at hand, so a subject alone would get another one.
with_plain_strata <- function(expression) {
  if (!is_strata_call(expression)) return(expression)
  parts <- as.list(expression)[-1]
  if ("na.group" %in% names(parts)) refuse("In strata(), use addNA() in place of na.group.")
  parts[c("shortlabel", "sep")] <- NULL
  as.call(c(quote(base::interaction), unname(parts), drop = TRUE, sep = ", "))
}

# Each subject's stratum in a Cox model, or NULL.
stratum_of <- function(terms, frame) {
  names <- strata_variables(terms)
  if (length(names) == 0) return(NULL)
  if (length(mixed <- interactions_with(terms, names))) {
    refuse(
      "strata() cannot be part of an interaction, as in ", names(mixed)[1], ". Use the plain ",
      "factor there."
    )
  }
  interaction(frame[names], drop = TRUE, sep = ", ")
}
