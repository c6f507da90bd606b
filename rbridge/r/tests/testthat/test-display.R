test_that("every kind of fit prints, summarises and plots, and par is put back", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  before <- graphics::par("mfrow", "mar")
  fits <- list(
    "Calibrated regression" = quick_fit(y = replace(study$y, 1, NA), rank = 1),
    "Response +curves" = quick_fit(y = study$X[, 9:1]),
    "quadratic" = quick_fit(model = "quadratic"),
    "logistic" = quick_fit(y = study$y + 5 * sin(1:120) > 4),
    "truncation" = fme_baseline(study$W, study$X, rank = 2),
    "Separation" = quietly(fme_separate(study$W, rank = 1, bandwidth = 0.05))
  )
  for (title in names(fits)) {
    expect_output(print(fits[[title]]), title)
    expect_output(print(summary(fits[[title]])), title)
    expect_silent(plot(fits[[title]]))
  }
  expect_equal(graphics::par("mfrow", "mar"), before)
})

test_that("a single panel takes graphical parameters", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(plain_fit, "slope", ylim = c(-5, 5), yaxs = "i", ylab = quote(beta(t)))
  expect_equal(graphics::par("usr")[3:4], c(-5, 5))
})

test_that("the summary holds its tables", {
  found <- summary(plain_fit)
  expect_equal(found$coefficients[-1], as.data.frame(plain_fit, term = "intercept"))
  expect_equal(found$tests$p_value[1], fme_test(plain_fit, "no_effect")$p.value)
  expect_equal(found$r2, 1 - sum(residuals(plain_fit)^2) / sum((study$y - mean(study$y))^2))
})
