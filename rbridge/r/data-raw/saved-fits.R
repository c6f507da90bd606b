# Write small saved fits with their predictions, which later releases must reproduce.
# Run it once for each format, from the root of the checkout, with the package installed:
#   Rscript rbridge/r/data-raw/saved-fits.R
library(pyfme)

gait <- fme_gait()
W <- gait$hip[1:36, ]
knee <- gait$knee[1:36, c(4, 8, 12, 16)]
bend <- gait$knee[1:36, "0.625"]
covariates <- data.frame(first = gait$knee[, 1], site = factor(rep(c("b", "a", "c"), 13)))
new <- gait$hip[37:39, ]

saved <- function(fit, covariates = NULL) {
  list(
    fit = fit, covariates = covariates, slope = coef(fit),
    predicted = predict(fit, new, covariates),
    error_free = predict(fit, new, covariates, error_free = TRUE)
  )
}

separation <- fme_separate(replace(W, c(5, 50), NA), rank = 3, periodic = TRUE)
regressions <- list(
  curve = saved(fme_lm(W, knee, covariates[1:36, ], rank = 3), covariates[37:39, ]),
  quadratic = saved(fme_lm(W, bend, model = "quadratic", rank = 2, periodic = TRUE)),
  logistic = saved(fme_lm(W, factor(bend > median(bend)), rank = 2, periodic = TRUE)),
  completion = saved(
    fme_lm(W, bend, method = "completion", rank = fme_rank_rule("essential"), bandwidth = 0)
  ),
  truncation = saved(fme_baseline(W, bend, rank = 3))
)
name <- sprintf("format-%d.rds", separation$format_version)
saveRDS(
  list(
    W = new, regressions = regressions, separation = separation,
    denoised = predict(separation, new)
  ),
  file.path("rbridge", "r", "tests", "testthat", "fixtures", name),
  compress = "xz"
)
