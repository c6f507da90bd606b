# Fits in a few lines of text, which Python wrote when it made them. Printing needs no Python.

title_of <- function(x) x$title %or% format_1_title(x)

facts_of <- function(x) {
  c(
    Formula = if (!is.null(x$terms)) deparse1(stats::formula(x$terms)),
    x$facts %or% format_1_facts(x),
    "Left out" = if (length(x$na.action)) stats::naprint(x$na.action)
  )
}

print_facts <- function(title, facts) {
  writeLines(c(title, paste0("  ", format(names(facts), width = 15), " ", facts)))
}

# A p-value stays on one line with its "p".
wrapped <- function(texts, exdent) {
  held <- gsub("\\bp ([<=]) ", "p~\\1~", texts)
  gsub("p~([<=])~", "p \\1 ", strwrap(held, indent = 2, exdent = exdent))
}

as_items <- function(texts) wrapped(sprintf("- %s", as.character(texts)), 4)

print_items <- function(title, texts) {
  if (length(texts)) writeLines(c("", title, as_items(texts)))
}

# R passes these on when it prints a list that holds a fit.
print_options <- c("digits", "quote", "right", "max", "width", "na.print", "print.gap", "useSource")

print.fme_lm <- function(x, ...) {
  warn_of_dots(..., expected = print_options)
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
      coefficients = found$coefficients, hazard_ratios = found$hazard_ratios,
      tests = do.call(rbind, lapply(found$tests, list2DF)),
      notes = as.character(found$notes), warnings = object$warnings,
      diagnostics = object$diagnostics, answers = found$answers, regions = found$regions,
      contrasts = found$contrasts, ratios = found[["ratios"]], ratio_name = found$ratio_name,
      further_tests = do.call(rbind, lapply(found$further_tests, list2DF)),
      error_share_range = unlist(found$error_share_range),
      held_out = unlist(found$held_out), checks = as.character(found$checks),
      methods = found$methods
    ),
    class = "fme_summary"
  )
}

summary.fme_separation <- summary.fme_lm

print.fme_summary <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  warn_of_dots(..., expected = print_options)
  if (length(x$answers)) writeLines(x$title)
  for (answer in x$answers) {
    writeLines(c("", answer$question, wrapped(answer$text, 2)))
    writeLines(c(as_items(answer$items), wrapped(setdiff(answer$caveat, ""), 2)))
  }
  print_facts(if (length(x$answers)) "\nThe data and the fit" else x$title, x$facts)
  tables <- list("Coefficients, with 95% limits" = x$coefficients)
  if (NROW(x[["ratios"]])) tables[[paste0(x$ratio_name, "s, with 95% limits")]] <- x[["ratios"]]
  tables[["Tests of these null hypotheses"]] <- rbind(x$tests, x$further_tests)
  for (title in names(Filter(NROW, tables))) {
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
  warn_of_dots(..., expected = print_options)
  print_facts(paste("Bootstrap of", if (isTRUE(x$clustered)) "clusters" else "subjects"), c(
    Resamples = NROW(readable(x, "fme_bootstrap")$samples[[1]]),
    Failed = if (x$n_failed) paste(x$n_failed, "more, left out"),
    Terms = toString(names(x$samples))
  ))
  invisible(x)
}
