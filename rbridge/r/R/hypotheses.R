# Tests, as R's htest objects and anova tables.

fme_test <- function(object, hypothesis, rank = NULL, curve = NULL, bandwidth = NULL) {
  name <- deparse(substitute(object), nlines = 1)
  separation_of(object)
  of_response <- if (inherits(object, "fme_lm")) {
    c(
      "no_effect", if (is_linear(object$kind)) "no_quadratic", "constant_slope", "equal_slopes",
      if (object$kind == "cox") "proportional_hazards"
    )
  }
  choices <- c(of_response, "uncorrelated_error", "rank", "banded_error")
  hypothesis <- one_of(hypothesis, choices, "hypothesis")
  if (!is.null(bandwidth) && hypothesis != "banded_error") {
    refuse("bandwidth belongs to the hypothesis \"banded_error\".")
  }
  if (!is.null(rank) && hypothesis != "rank") refuse("rank belongs to the hypothesis \"rank\".")
  object <- tested_part(object, hypothesis, curve, of_response)
  options <- given(rank = rank, bandwidth = bandwidth)
  request <- list(hypothesis = hypothesis, options = options, curve = object$chosen)
  found <- ask_python("hypothesis_test", request, list(object))
  structure(
    compact(
      statistic = c("X-squared" = found$statistic), parameter = c(df = found$df),
      p.value = found$p_value, method = paste("Null hypothesis:", found$hypothesis),
      data.name = name, table = found$table
    ),
    class = c(if (!is.null(found$table)) "fme_test_of_terms", "htest")
  )
}

tested_part <- function(object, hypothesis, curve, of_response) {
  if (hypothesis == "equal_slopes" && is.null(object[["by"]])) {
    refuse("This fit has no slopes to compare. Give each level its own, as in y ~ W * sex.")
  }
  of_all <- hypothesis %in% setdiff(of_response, if (has_several(object)) "constant_slope")
  if (!is.null(curve) && hypothesis %in% c("equal_slopes", "proportional_hazards")) {
    refuse("The hypothesis \"", hypothesis, "\" is about the whole fit. Leave curve out.")
  }
  if (is.null(curve) && of_all) object else one_curve(object, curve)
}

print.fme_test_of_terms <- function(x, ...) {
  NextMethod()
  print(x$table, digits = 3, row.names = FALSE)
  invisible(x)
}

anova.fme_lm <- function(object, ..., test = "Chisq") {
  one_of(test, c("Chisq", "Wald"), "test")
  named <- list(...)[nzchar(names(list(...)))]
  do.call(refuse_dots, Filter(function(each) !inherits(each, "fme_lm"), named))
  fits <- lapply(list(object, ...), readable, "fme_lm")
  lapply(fits, separation_of)
  if (length(fits) == 1) {
    return(anova_table(tests_of_terms(object), "Tests of each term, given all the others\n"))
  }
  tests <- Map(test_of_extension, fits[-length(fits)], fits[-1])
  nothing <- list(statistic = NA_real_, df = NA_real_, p_value = NA_real_)
  anova_table(unname(c(list(nothing), tests)), c(
    "Tests of the added terms, in the larger fit\n",
    paste0("Model ", seq_along(fits), ": ", vapply(fits, model_text, ""))
  ))
}

model_text <- function(fit) {
  text <- if (is.null(fit$terms)) toString(names(ingredients(fit))) else deparse1(formula(fit))
  paste0(text, if (fit$kind == "quadratic") " (quadratic)")
}

anova_table <- function(tests, heading) {
  column <- function(name) vapply(tests, `[[`, 0, name)
  table <- data.frame(column("df"), column("statistic"), column("p_value"))
  names(table) <- c("Df", "Chisq", "Pr(>Chisq)")
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

test_terms <- function(object, names) ask_python("terms_test", list(names = names), list(object))

tests_of_terms <- function(object) {
  curves <- lapply(stats::setNames(nm = object$curve_names %or% "W"), function(name) {
    request <- list(hypothesis = "no_effect", curve = if (has_several(object)) name)
    ask_python("hypothesis_test", request, list(object))
  })
  columns <- object$data$covariates$names
  terms <- object$covariate_terms %or% columns
  by_term <- split(as.character(columns), factor(terms, unique(terms)))
  interaction <- if (!is.null(object[["by"]])) {
    name <- paste0(names(curves), ":", object$by$name)
    stats::setNames(list(test_of_equal_slopes(object)), name)
  }
  c(curves, lapply(by_term, test_terms, object = object), interaction)
}

test_of_equal_slopes <- function(object) {
  ask_python("hypothesis_test", list(hypothesis = "equal_slopes"), list(object))
}

# Each curve and covariate of a fit, by name.
ingredients <- function(fit) {
  covariates <- fit$data$covariates
  c(
    stats::setNames(each_curve(fit$data), fit$curve_names %or% "W"),
    stats::setNames(as.list(covariates$columns), covariates$names)
  )
}

# What a fit may have beyond its curves and covariates, with the hypothesis that it is not needed.
additions <- function(fit) {
  compact(no_quadratic = if (fit$kind == "quadratic") TRUE, equal_slopes = fit$data[["by"]])
}

test_of_extension <- function(small, large) {
  size <- function(fit) length(ingredients(fit)) + length(additions(fit))
  if (size(small) > size(large)) return(test_of_extension(large, small))
  refuse_other_subjects(list(small, large))
  inner <- c(ingredients(small), additions(small))
  outer <- c(ingredients(large), additions(large))
  kept <- vapply(outer, function(each) any(vapply(inner, identical, NA, each)), NA)
  plain <- seq_along(outer) <= length(ingredients(large))
  alike <- identical(is_linear(small$kind), is_linear(large$kind)) &&
    (is_linear(small$kind) || small$kind == large$kind)
  if (alike && sum(kept) == length(inner) && !all(kept)) {
    if (all(kept | plain)) return(test_terms(large, names(outer)[!kept]))
    if (sum(!kept) == 1) {
      return(ask_python("hypothesis_test", list(hypothesis = names(outer)[!kept]), list(large)))
    }
  }
  refuse(
    "The fits are not nested: the larger must add either curves and covariates, or the quadratic ",
    "term, or a slope for each level of a factor that both have. To compare any fits of the same ",
    "response, use fme_compare()."
  )
}

refuse_other_subjects <- function(fits) {
  parts <- c("response", "weights", "cluster", "offset", "strata")
  shared <- lapply(fits, function(fit) unname(own_data(readable(fit, "fme_lm"))[parts]))
  if (!all(vapply(shared, identical, NA, shared[[1]]))) {
    refuse(
      "The fits must have the same subjects in one order, with the same response, weights, ",
      "clusters, strata and offset. If missing values dropped some from one fit, leave those ",
      "out of all."
    )
  }
}
