# The four tests, as R's htest objects.

fme_test <- function(object, hypothesis, rank = NULL) {
  separation_of(object)
  of_response <- if (inherits(object, "fme_lm")) {
    c("no_effect", if (object$kind != "logistic") "no_quadratic")
  }
  hypothesis <- one_of(hypothesis, c(of_response, "uncorrelated_error", "rank"), "hypothesis")
  if (!is.null(rank) && hypothesis != "rank") refuse("rank belongs to the hypothesis \"rank\".")
  request <- list(hypothesis = hypothesis, options = given(rank = rank))
  found <- ask_python("test", request, list(object))
  structure(
    list(
      statistic = c("X-squared" = found$statistic), parameter = c(df = found$df),
      p.value = found$p_value, method = paste("Null hypothesis:", found$hypothesis),
      data.name = deparse(substitute(object), nlines = 1)
    ),
    class = "htest"
  )
}
