# The knee's angle over a gait cycle, from the hip's. gait-from-r.md explains each step.
# Usage: Rscript vignettes/gait.R [FOLDER]. Figures are saved only if FOLDER is given.
library(pyfme)

folder <- commandArgs(trailingOnly = TRUE)[1]
if (!is.na(folder)) dir.create(folder, showWarnings = FALSE, recursive = TRUE)
options(width = 90)

section <- function(title) cat("\n== ", title, " ==\n", sep = "")

figure <- function(name, width, height) {
  if (!is.na(folder)) {
    png(file.path(folder, paste0("gait-r-", name, ".png")), width, height, res = 90)
  } else if (interactive()) {
    dev.new()
  } else {
    pdf(NULL)
  }
}

gait <- fme_gait()
hip <- gait$hip
knee <- gait$knee

section("The paper's analysis")
paper <- fme_lm(
  hip, knee,
  method = "completion", rank = "essential", bandwidth = 0,
  periodic = TRUE, response_periodic = TRUE
)
naive <- fme_baseline(hip, knee, periodic = TRUE, response_periodic = TRUE)
print(paper)
print(naive)

figure("slopes", 860, 400)
par(mfrow = c(1, 2), mar = c(4.2, 4.2, 3.8, 1), cex = 0.85)
scale <- c(-1, 1) * max(abs(c(coef(paper), coef(naive))))
plot(paper, "slope", main = "Calibrated", xlab = "Hip", ylab = "Knee", zlim = scale)
plot(naive, "slope", main = "Truncation", xlab = "Hip", ylab = "Knee", zlim = scale)

section("The error")
print(fme_test(paper, "uncorrelated_error"))

section("The default estimator")
fit <- fme_lm(knee ~ hip, periodic = TRUE, response_periodic = TRUE)
print(summary(fit))
cat("\n")
table <- fme_compare(list(default = fit, paper = paper, truncation = naive))
print(table[c("fit", "rank", "r2", "cv_r2", "cv_rmse")], digits = 3)

figure("default", 860, 680)
plot(fit)

section("Saving")
file <- tempfile(fileext = ".rds")
saveRDS(paper, file)
saved <- readRDS(file)
print(predict(saved, hip[1:2, ])[, 12:16], digits = 3)

if (!interactive()) graphics.off()
