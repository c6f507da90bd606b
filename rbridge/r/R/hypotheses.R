# Tests, as R's htest objects and anova tables.

fme_test <- function(object, hypothesis, rank = NULL, curve = NULL, bandwidth = NULL) {
  name <- deparse(substitute(object), nlines = 1)
  separation_of(object)
  of_response <- if (inherits(object, "fme_lm")) {
    c("no_effect", if (is_linear(object$kind)) "no_quadratic")
  }
  choices <- c(of_response, "uncorrelated_error", "rank", "banded_error")
  hypothesis <- one_of(hypothesis, choices, "hypothesis")
  if (!is.null(bandwidth) && hypothesis != "banded_error") {
    refuse("bandwidth belongs to the hypothesis \"banded_error\".")
  }
  if (!is.null(rank) && hypothesis != "rank") refuse("rank belongs to the hypothesis \"rank\".")
  if (!is.null(curve) || !hypothesis %in% of_response) object <- one_curve(object, curve)
  options <- given(rank = rank, bandwidth = bandwidth)
  request <- list(hypothesis = hypothesis, options = options, curve = object$chosen)
  found <- ask_python("hypothesis_test", request, list(object))
  structure(
    list(
      statistic = c("X-squared" = found$statistic), parameter = c(df = found$df),
      p.value = found$p_value, method = paste("Null hypothesis:", found$hypothesis),
      data.name = name
    ),
    class = "htest"
  )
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
  c(curves, lapply(by_term, test_terms, object = object))
}

# Each curve and covariate of a fit, by name.
ingredients <- function(fit) {
  covariates <- fit$data$covariates
  c(
    stats::setNames(each_curve(fit$data), fit$curve_names %or% "W"),
    stats::setNames(as.list(covariates$columns), covariates$names)
  )
}

test_of_extension <- function(small, large) {
  size <- function(fit) length(ingredients(fit)) + (fit$kind == "quadratic")
  if (size(small) > size(large)) return(test_of_extension(large, small))
  refuse_other_subjects(list(small, large))
  inner <- ingredients(small)
  outer <- ingredients(large)
  kept <- vapply(outer, function(each) any(vapply(inner, identical, NA, each)), NA)
  if (sum(kept) == length(inner)) {
    if (small$kind == large$kind && !all(kept)) return(test_terms(large, names(outer)[!kept]))
    if (all(kept, small$kind == "linear", large$kind == "quadratic")) {
      return(ask_python("hypothesis_test", list(hypothesis = "no_quadratic"), list(large)))
    }
  }
  refuse(
    "The fits are not nested: the larger must add either curves and covariates, or the quadratic ",
    "term. To compare any fits of the same response, use fme_compare()."
  )
}

refuse_other_subjects <- function(fits) {
  parts <- c("response", "weights", "cluster", "offset")
  shared <- lapply(fits, function(fit) unname(readable(fit, "fme_lm")$data[parts]))
  if (!all(vapply(shared, identical, NA, shared[[1]]))) {
    refuse(
      "The fits must have the same subjects in one order, with the same response, weights, ",
      "clusters and offset. If missing values dropped some from one fit, leave those out of all."
    )
  }
}
