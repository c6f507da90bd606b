# Checks on arguments. Ranges and defaults are Python's business.

`%or%` <- function(x, otherwise) if (is.null(x)) otherwise else x

listed <- function(names, most = 5) {
  shown <- paste(encodeString(utils::head(names, most), quote = "\""), collapse = ", ")
  if (length(names) > most) paste(shown, "and", length(names) - most, "more") else shown
}

# A misspelt `newdata` must not give the fitted values instead.
refuse_dots <- function(...) {
  if (...length() == 0) return(invisible())
  names <- setdiff(...names(), c("", NA))
  refuse("Unused arguments", if (length(names)) paste0(": ", listed(names)), ".")
}

# For methods that other packages call with arguments of their own, which are `expected`.
warn_of_dots <- function(..., expected = NULL) {
  names <- ...names() %or% character(...length())
  names <- replace(names, is.na(names), "")[!names %in% expected]
  if (length(names) == 0) return(invisible())
  shown <- if (any(nzchar(names))) paste0(": ", listed(names[nzchar(names)]))
  caution("Unknown arguments were ignored", shown, ". The help page lists those of this method.")
}

interval_text <- function(ends) paste0("[", toString(signif(zapsmall(ends), 6)), "]")

compact <- function(...) Filter(Negate(is.null), list(...))

one_of <- function(value, choices, name) {
  place <- if (is.character(value) && length(value) == 1) pmatch(value, choices) else NA
  if (is.na(place)) refuse(name, " must be one of ", listed(choices, Inf), " here.")
  choices[place]
}

flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) refuse(name, " must be TRUE or FALSE.")
  as.vector(value)
}

is_number <- function(x) is.numeric(x) && !inherits(x, "integer64")

# R's plain NA is logical, and so is a column that holds nothing else.
holds_numbers <- function(x) is_number(x) || (is.logical(x) && all(is.na(x)))

# haven keeps SPSS's codes for a missing value, such as -99, and lists them in attributes.
without_declared_missing <- function(x) {
  if (!inherits(x, "haven_labelled")) return(x)
  values <- stats::setNames(as.vector(unclass(x)), names(x))
  limits <- attr(x, "na_range")
  if (!is.null(limits)) values[which(values >= limits[1] & values <= limits[2])] <- NA
  replace(values, values %in% attr(x, "na_values"), NA)
}

numbers <- function(value, name) {
  if (is.null(value)) return(NULL)
  if (!is_number(value)) refuse(name, " must be numeric. Convert it with as.numeric().")
  as.double(value)
}

# The options that were given. Those left at NULL take Python's defaults.
given <- function(...) {
  options <- compact(...)
  Map(checked_option, options, names(options))
}

checked_option <- function(value, name) {
  if (name == "rank" && inherits(value, "fme_rank_rule")) return(unclass(value))
  if (name %in% c("simultaneous", "progress", "within_groups")) return(flag(value, name))
  if (!is_single(value)) refuse(name, " must be a single number or word.")
  if (name %in% c("seed", "n_jobs", "cv") && !is_whole(value)) {
    refuse(name, " must be a whole number.")
  }
  as.vector(value)
}

is_single <- function(x) (is_number(x) || is.character(x)) && length(x) == 1 && !is.na(x)

is_whole <- function(x) is_number(x) && is.finite(x) && x == round(x)
