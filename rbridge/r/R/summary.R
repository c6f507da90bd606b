# Fits in a few lines of text. Printing needs no Python.

title_of <- function(x) {
  if (inherits(x, "fme_separation")) return("Separation of signal from error")
  switch(if (is_baseline(x)) x$method else x$kind,
    truncation = "Spectral truncation, which ignores measurement error",
    simex = "SIMEX, for uncorrelated error",
    linear = "Calibrated regression",
    paste("Calibrated", x$kind, "regression")
  )
}

interval_text <- function(ends) paste0("[", toString(signif(zapsmall(ends), 6)), "]")

grid_text <- function(axis) {
  cycle <- if (axis$periodic) ", periodic"
  paste0(length(axis$points), " points on ", interval_text(axis$domain), cycle)
}

sample_facts <- function(x) {
  values <- x$data$curves$values
  unanswered <- nrow(values) - x[["n_answered"]] %or% nrow(values)
  c(
    Curves = paste0(nrow(values), ", of ", grid_text(x$axes$grid)),
    Response = if (length(x$axes) == 2) paste("curves of", grid_text(x$axes$response_grid)),
    "Missing values" = if (anyNA(values)) paste0(sum(is.na(values)), ", handled within the model"),
    "No response" = if (unanswered) paste(unanswered, "subjects, left out of the regression"),
    "Log odds of" = if (length(x$classes)) paste0(x$classes[2], ", against ", x$classes[1]),
    Covariates = if (length(x$covariate_names)) toString(x$covariate_names)
  )
}

separation_facts <- function(x) {
  methods <- c(
    likelihood = "likelihood", completion = "completion (the paper's)",
    principal = "principal components (see the warnings)"
  )
  facts <- c(Method = methods[[x$method]], Rank = x[["rank"]])
  share <- paste0(signif(100 * x$error_share, 3), "% of the curves' variance")
  if (is_widened(x)) return(c(facts, "Left over" = share))
  reach <- if (x$bandwidth > 0) "of the domain" else "(uncorrelated error)"
  c(facts, Bandwidth = paste(signif(x$bandwidth, 3), reach), "Error share" = share)
}

facts_of <- function(x) {
  c(
    sample_facts(x),
    if (is_baseline(x)) c(Rank = x$rank) else separation_facts(separation_of(x)),
    "R-squared" = if (!is.null(x$r2)) sprintf("%.3f in the sample", x$r2)
  )
}

print_facts <- function(title, facts) {
  writeLines(c(title, sprintf("  %-16s%s", names(facts), facts)))
}

print_items <- function(title, texts) {
  if (length(texts)) writeLines(c("", title, strwrap(paste("-", texts), indent = 2, exdent = 4)))
}

print.fme_lm <- function(x, ...) {
  print_facts(title_of(readable(x)), facts_of(x))
  print_items("Warnings", x$warnings)
  invisible(x)
}

print.fme_separation <- print.fme_lm

summary.fme_lm <- function(object, ...) {
  refuse_dots(...)
  found <- if (!is_baseline(readable(object))) ask_python("summary", fits = list(object))
  structure(
    list(
      title = title_of(object), facts = facts_of(object), r2 = object$r2,
      coefficients = found$coefficients, tests = do.call(rbind, lapply(found$tests, list2DF)),
      notes = as.character(found$notes), warnings = object$warnings
    ),
    class = "fme_summary"
  )
}

summary.fme_separation <- summary.fme_lm

print.fme_summary <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_facts(x$title, x$facts)
  tables <- list("Coefficients, with 95% limits" = x$coefficients, Tests = x$tests)
  for (title in names(Filter(length, tables))) {
    table <- tables[[title]]
    table$p_value <- vapply(table$p_value, format.pval, "", digits = max(1, digits - 1))
    shown <- as.matrix(format(table[-1], digits = digits))
    rownames(shown) <- paste(" ", table[[1]])
    writeLines(c("", title))
    print(shown, quote = FALSE, right = TRUE)
  }
  print_items("Notes", x$notes)
  print_items("Warnings", x$warnings)
  invisible(x)
}

print.fme_bootstrap <- function(x, ...) {
  print_facts("Bootstrap of subjects", c(
    Resamples = NROW(readable(x, "fme_bootstrap")$samples[[1]]),
    Failed = if (x$n_failed) paste(x$n_failed, "more, left out"),
    Terms = toString(names(x$samples))
  ))
  invisible(x)
}
