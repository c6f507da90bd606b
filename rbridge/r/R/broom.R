# broom's verbs. They are registered when the package generics is loaded, which pyfme never does.
# nolint start: object_name_linter. The names are broom's.

# mice passes these to the methods of every model.
from_mice <- c("effects", "parametric", "dfcom")

as_tibble <- function(table) {
  structure(`rownames<-`(table, NULL), class = c("tbl_df", "tbl", "data.frame"))
}

tidy.fme_lm <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...,
                        term = NULL, simultaneous = NULL, curve = NULL) {
  warn_of_dots(..., expected = from_mice)
  if (is.null(term) && is.null(curve) && is.null(readable(x)$response_grid)) {
    table <- coefficient_table(x, conf.level)
    table <- cbind(term = coefficient_names(x), table)
  } else {
    table <- as.data.frame(
      x,
      term = term %or% "slope", level = conf.level, simultaneous = simultaneous, curve = curve
    )
  }
  broom_table(table, conf.int, exponentiate)
}

# So that mice::pool takes the contrasts of several imputations.
tidy.fme_contrast <- function(x, conf.int = FALSE, exponentiate = FALSE, ...) {
  warn_of_dots(..., expected = from_mice)
  labels <- x[seq_len(match("estimate", names(x)) - 1)]
  table <- data.frame(
    term = do.call(paste, c(unname(labels), sep = ": ")),
    x[c("estimate", "std_error", "lower", "upper", "p_value")]
  )
  broom_table(table, conf.int, exponentiate)
}

glance.fme_contrast <- function(x, ...) {
  warn_of_dots(..., expected = from_mice)
  as_tibble(data.frame(df.residual = df.residual(x), nobs = attr(x, "nobs")))
}

df.residual.fme_contrast <- function(object, ...) attr(object, "df.residual")

broom_table <- function(table, conf.int, exponentiate) {
  table$statistic <- table$estimate / table$std_error
  limits <- c(conf.low = "lower", conf.high = "upper")
  if (flag(exponentiate, "exponentiate")) {
    table[c("estimate", limits)] <- exp(table[c("estimate", limits)])
  }
  columns <- c(
    estimate = "estimate", std.error = "std_error", statistic = "statistic", p.value = "p_value",
    if (flag(conf.int, "conf.int")) limits
  )
  columns <- columns[columns %in% names(table)]
  places <- table[!names(table) %in% c(columns, limits)]
  as_tibble(cbind(places, stats::setNames(table[columns], names(columns))))
}

glance.fme_lm <- function(x, ...) {
  warn_of_dots(..., expected = from_mice)
  calibrated <- !is_baseline(readable(x))
  test <- if (calibrated) fme_test(x, "no_effect")
  one <- if (!has_slopes(x)) x
  as_tibble(list2DF(lapply(compact(
    r.squared = x$r2, d.squared = x$d2, concordance = x$concordance,
    sigma = if (calibrated && is_linear(x$kind) && is.null(x$response_grid)) stats::sigma(x),
    statistic = test$statistic, p.value = test$p.value, df = test$parameter,
    rank = one[["rank"]], bandwidth = one$bandwidth, error.share = one$separation$error_share,
    df.residual = if (calibrated) df.residual(x), nobs = stats::nobs(x)
  ), unname)))
}

augment.fme_lm <- function(x, data = NULL, newdata = NULL, type.predict = NULL, se_fit = FALSE,
                           interval = "none", conf.level = 0.95, ...) {
  if (!is.null(readable(x)$response_grid)) {
    refuse("The fitted values of a curve response are curves. Use fitted() and residuals().")
  }
  padded <- is.null(newdata) && !is.null(data) && NROW(data) != length(x$fitted.values)
  if (!is.null(x$na.action)) class(x$na.action) <- if (padded) "exclude" else "omit"
  options <- compact(type = type.predict, se.fit = se_fit, interval = interval, level = conf.level)
  found <- do.call(stats::predict, c(list(x, newdata), options, list(...)))
  values <- cbind(if (se_fit) found$fit else found)
  colnames(values) <- c(".fitted", ".lower", ".upper")[seq_len(ncol(values))]
  added <- c(as.data.frame(values), compact(
    .se.fit = if (se_fit) found$se.fit, .resid = if (is.null(newdata)) stats::residuals(x)
  ))
  table <- newdata %or% data %or% x[["model"]]
  if (!is.data.frame(table)) table <- data.frame(row.names = seq_len(nrow(values)))
  if (nrow(table) != nrow(values)) refuse("data must have a row for each subject of the fit.")
  names <- text_labels(table) %or% if (length(table) == 0) names(values[, 1])
  table[names(added)] <- lapply(added, unname)
  as_tibble(if (is.null(names)) table else cbind(.rownames = names, table))
}
# nolint end
