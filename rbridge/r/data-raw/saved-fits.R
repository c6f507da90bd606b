# Write small saved fits with their predictions, which later releases must reproduce.
# Once a format is released its file must stay as it is. With the package installed, run:
#   Rscript rbridge/r/data-raw/saved-fits.R rbridge/r/tests/testthat/fixtures
library(pyfme)

folder <- commandArgs(trailingOnly = TRUE)
stopifnot(length(folder) == 1, dir.exists(folder))

saved <- function(fit, W, covariates = NULL) {
  list(
    fit = fit, W = W, covariates = covariates, slope = coef(fit),
    predicted = predict(fit, W, covariates),
    error_free = predict(fit, W, covariates, error_free = TRUE)
  )
}

gait <- fme_gait()
W <- gait$hip[1:36, ]
knee <- gait$knee[1:36, c(4, 8, 12, 16)]
bend <- gait$knee[1:36, "0.625"]
covariates <- data.frame(first = gait$knee[, 1], site = factor(rep(c("b", "a", "c"), 13)))
new <- gait$hip[37:39, ]
gappy <- replace(new, c(4, 20, 23), NA)

# A grid fine enough to be binned, with a narrow peak.
set.seed(1)
grid <- (1:60 - 0.5) / 60
scores <- matrix(rnorm(3 * 63), 63)
shapes <- rbind(2, 2 * sin(2 * pi * grid), dnorm(grid, 0.4, 0.015) / 40)
fine <- round(scores %*% shapes + rnorm(63 * 60, sd = 0.2), 2)
fine_new <- replace(fine[61:63, ], c(1, 50, 53, 56), NA)
fine <- replace(fine[1:60, ], c(7, 700), NA)
outcomes <- scores[1:60, ] + rnorm(180, sd = 0.1)

children <- data.frame(bend, first = gait$knee[1:36, 1])
children$W <- W
essential <- fme_rank_rule("essential")
regressions <- list(
  curve = saved(fme_lm(W, knee, covariates[1:36, ], rank = 3), gappy, covariates[37:39, ]),
  quadratic = saved(fme_lm(W, bend, model = "quadratic", rank = 2, periodic = TRUE), gappy),
  logistic = saved(fme_lm(W, factor(bend > median(bend)), rank = 2, periodic = TRUE), new),
  completion = saved(fme_lm(W, bend, method = "completion", rank = essential, bandwidth = 0), new),
  binned = saved(fme_lm(fine, replace(outcomes[, 2], 1, NA)), fine_new),
  poisson = saved(fme_lm(W, round(bend / 10), family = poisson, periodic = TRUE), new),
  formula = saved(fme_lm(bend ~ W + log(first), children, periodic = TRUE), children[1:3, ]),
  truncation = saved(fme_baseline(W, bend, rank = 3), new),
  simex = saved(fme_baseline(W, bend, "simex", rank = 3), new)
)

children <- transform(
  children,
  sex = c("f", "m"), stratum = rep(1:6, each = 6), psu = rep(1:12, each = 3),
  weight = 1 + 1:36 %% 4, entry = 1:36 %% 3, died = 1:36 %% 5 > 0
)
design <- survey::svydesign(~psu, strata = ~stratum, weights = ~weight, data = children)
survival <- survival::Surv(entry, bend, died) ~ W + first + strata(sex)
studies <- list(
  by_level = fme_lm(bend ~ W * sex, children, rank = 2, periodic = TRUE),
  survey = fme_lm(bend ~ W, design = subset(design, psu > 1), rank = 3, correction = "full"),
  within = fme_lm(bend ~ W, children, cluster = stratum, within_groups = TRUE, rank = 2),
  cox = fme_lm(survival, children, rank = 2, periodic = TRUE)
)
regressions <- c(regressions, lapply(studies, saved, children[1:3, ]))

parts <- fme_separate(replace(W, c(5, 50), NA), rank = 3, periodic = TRUE)
separation <- list(fit = parts, W = gappy, denoised = predict(parts, gappy))
saveRDS(
  list(regressions = regressions, separation = separation),
  file.path(folder, sprintf("format-%d.rds", parts$format_version)),
  compress = "xz"
)
