# A survey's design: from the package survey, or from the arguments weights, cluster and strata.

# `extras`, with the arguments that the design stands for. Its rows are those of its `variables`.
with_design <- function(extras, design) {
  if (!inherits(design, "survey.design2") || !is.data.frame(design$variables)) {
    refuse(
      "design must come from survey::svydesign(), with its data in a data frame. Designs of ",
      "replicate weights, of two phases or in a database are not supported."
    )
  }
  unused <- c(
    "finite population correction" = !is.null(design$fpc$popsize),
    "calibration or post-stratification" = !is.null(design$postStrata)
  )
  for (what in names(which(unused))) {
    caution(
      "The standard errors ignore the design's ", what, ", so they may be larger than those of ",
      "survey. The estimates use its weights."
    )
  }
  # A subset has lost rows, or given them no weight, but knows how many units each stratum had.
  inside <- unname(is.finite(design$prob))
  if (!all(inside)) extras$subset <- call("&", inside, extras[["subset"]] %or% TRUE)
  c(extras, list(
    weights = unname(1 / design$prob), cluster = design$cluster[[1]], strata = design$strata[[1]],
    stratum_size = unname(design$fpc$sampsize[, 1])
  ))
}

# For each subject, how many units its stratum has before subset and na.action drop any.
stratum_sizes <- function(strata, cluster) {
  units <- match(cluster %or% seq_along(strata), unique(cluster %or% seq_along(strata)))
  if (length(units) != length(strata)) refuse("cluster and strata must have the same length.")
  counted <- !duplicated(data.frame(strata, units)) & !is.na(cluster %or% units)
  stats::ave(as.double(counted), addNA(factor(strata)), FUN = sum)
}
