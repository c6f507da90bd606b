# Whether a fit applies to new curves, and what it does with them.

fme_applicability <- function(object, newdata = NULL) {
  separation_of(readable(object, "fme_lm"))
  new <- if (is.null(object[["by"]])) curve_subjects(object, newdata) else
    new_subjects(object, newdata, NULL, NULL, FALSE)
  table <- ask_python("applicability", list(data = new$data), list(object))
  rows <- stats::napredict(new$na.action, stats::setNames(seq_len(nrow(table)), new$data$labels))
  `rownames<-`(table[rows, , drop = FALSE], if (length(names(rows))) make.unique(names(rows)))
}

prediction_slope <- function(object) {
  if (has_slopes(object)) {
    names <- stats::setNames(nm = slope_names(object))
    return(lapply(names, function(name) prediction_slope(one_curve(object, name))))
  }
  values <- ask_python("prediction_slope", list(curve = object$chosen), list(object))
  arrange(values, margins_of(object, "slope"))
}

prediction_intercept <- function(object) {
  arrange(ask_python("prediction_intercept", fits = list(object)), margins_of(object, "intercept"))
}
