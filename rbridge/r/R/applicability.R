# Whether a fit applies to new curves, and what it does with them.

fme_applicability <- function(object, newdata = NULL) {
  separation_of(readable(object, "fme_lm"))
  new <- if (is.null(object[["by"]])) curve_subjects(object, newdata) else
    new_subjects(object, newdata, NULL, NULL, FALSE)
  table <- ask_python("applicability", list(data = new$data), list(object))
  rows <- stats::napredict(new$na.action, stats::setNames(seq_len(nrow(table)), new$data$labels))
  `rownames<-`(table[rows, , drop = FALSE], if (length(names(rows))) make.unique(names(rows)))
}

# The terms of the rule that predict applies to measured curves, by the terms that they are like.
prediction_terms <- c(
  prediction = "slope", prediction_intercept = "intercept", prediction_covariates = "covariates"
)

prediction_rule <- function(object, term) {
  if (has_slopes(object) && (term == "slope" || !has_several(object))) {
    names <- stats::setNames(nm = slope_names(object))
    return(lapply(names, function(name) prediction_rule(one_curve(object, name), term)))
  }
  request <- list(term = python_terms[[term]], curve = object$chosen)
  arrange(ask_python("prediction_rule", request, list(object)), margins_of(object, term))
}
