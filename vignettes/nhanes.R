# Daily activity and body mass in a national survey. nhanes.md explains each step.
#
# Usage: Rscript vignettes/nhanes.R [FILE] [FOLDER]. The figure is saved only if FOLDER is given.
#
# FILE is a .csv or .csv.gz with one row for each day of each adult, and these columns:
#   subject, day                 whose day it is, and which
#   age, female, bmi             in years; 1 or 0; in kg/m^2
#   survey_weight, stratum, psu  WTMEC2YR, SDMVSTRA and SDMVPSU
#   0.125, 0.375, ..., 23.875    mean log(1 + counts a minute) in the 15 minutes around that hour
# The US National Center for Health Statistics (NCHS) publishes these data for 2005-06 as the files
# PAXRAW_D, DEMO_D and BMX_D, at https://wwwn.cdc.gov/nchs/nhanes/.
# Without FILE, the script runs on a simulated survey of the same layout.
library(pyfme)
suppressMessages(library(survey))

arguments <- commandArgs(trailingOnly = TRUE)
is_table <- grepl("\\.csv(\\.gz)?$", arguments, ignore.case = TRUE)
file <- arguments[is_table][1]
folder <- arguments[!is_table][1]
options(width = 95, digits = 3)

section <- function(title) cat("\n== ", title, " ==\n", sep = "")

# One more unit of activity from 6 to 18 lowers the body mass index by 2. The evening has no effect.
simulate_survey <- function(n = 480, n_days = 3) {
  set.seed(1)
  hours <- (1:96 - 0.5) / 4
  shapes <- sapply(c(9, 15, 21), function(peak) exp(-(hours - peak)^2 / 10))
  age <- round(runif(n, 20, 85))
  habit <- (matrix(rnorm(3 * n, 3.5, 0.6), n) + rnorm(n, (50 - age) / 60, 0.4)) %*% t(shapes)
  effect <- drop((habit - 3) %*% ifelse(hours > 6 & hours < 18, -2 / 12, 0)) / 4
  people <- data.frame(
    subject = seq_len(n), age, female = rbinom(n, 1, 0.5), bmi = 28 + effect + rnorm(n, sd = 2),
    survey_weight = runif(n, 1e4, 6e4), stratum = rep_len(1:15, n), psu = rep_len(1:2, n)
  )
  rows <- rep(seq_len(n), each = n_days)
  by_day <- matrix(rnorm(3 * n * n_days), ncol = 3) %*% t(shapes)
  activity <- habit[rows, ] + by_day + rnorm(length(by_day), sd = 0.7)
  cbind(people[rows, ], day = seq_len(n_days), `colnames<-`(activity, hours))
}

section("The data")
if (is.na(file)) cat("No file was given, so these results are from a SIMULATED survey.\n")
days <- if (is.na(file)) simulate_survey() else read.csv(file, check.names = FALSE)
needed <- c("subject", "day", "age", "female", "bmi", "survey_weight", "stratum", "psu")
if (length(absent <- setdiff(needed, names(days)))) stop("The file lacks ", toString(absent), ".")

hours <- grep("^[0-9.]+$", names(days), value = TRUE)
without_trend <- function(x) x - ave(x, days$day) + mean(x)
days[hours] <- lapply(days[hours], without_trend)
activity <- fme_curves(
  days, "subject",
  value = hours, replicate = "day", domain = c(0, 24), periodic = TRUE
)
people <- days[!duplicated(days$subject), needed]
people$sex <- factor(people$female, 0:1, c("men", "women"))
design <- svydesign(~psu, strata = ~stratum, weights = ~survey_weight, nest = TRUE, data = people)
print(activity)
cat("Degrees of freedom of the design:", degf(design), "\n")

section("The fit")
fit <- fme_lm(bmi ~ activity + age + sex, design = design)
print(fit)
print(fme_test(fit, "no_effect"), digits = 6)

section("Contrasts")
windows <- list(
  "6 to 12" = c(6, 12), "12 to 18" = c(12, 18), "18 to 24" = c(18, 24), "6 to 24" = c(6, 24)
)
with_limits <- function(x) sprintf("%.2f (%.2f to %.2f)", x$estimate, x$lower, x$upper)
uncorrected <- update(fit, correction = "none")
print(data.frame(
  hours = names(windows),
  uncorrected = with_limits(fme_contrast(uncorrected, windows)),
  corrected = with_limits(fme_contrast(fit, windows))
), row.names = FALSE)

section("Regions")
print(fme_regions(fit))

if (is.na(folder)) {
  pdf(NULL)
} else {
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  png(file.path(folder, "nhanes-slope.png"), 760, 420, res = 90)
}
par(mar = c(4.2, 4.2, 3.4, 1))
plot(
  fit, "slope",
  uncorrected = TRUE, simultaneous = FALSE, main = "Activity and body mass index",
  xlab = "Hour of the day", ylab = "kg/m2 for one more unit during one hour", xaxp = c(0, 24, 8)
)
invisible(dev.off())

section("By sex")
by_sex <- update(fit, . ~ activity * sex + age)
print(fme_test(by_sex, "equal_slopes"), digits = 6)
print(fme_contrast(by_sex, windows["6 to 24"]))

section("Sensitivity")
print(fme_sensitivity(fit, windows["6 to 24"]))
under_65 <- update(fit, design = subset(design, age < 65))
cat("\nUnder 65 years of age:", with_limits(fme_contrast(under_65, windows["6 to 24"])), "\n")
