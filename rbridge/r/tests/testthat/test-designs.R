set.seed(4)
# Two days a subject, with an error that is constant over each day.
days <- aperm(replicate(2, study$W + rnorm(120)), c(1, 3, 2))
days[1:10, 2, ] <- NA
replicated <- quietly(fme_lm(fme_curves(days), study$y))
wide <- data.frame(id = subjects$id, day = rep(1:2, each = 120), y = subjects$y)
wide$W <- rbind(days[, 1, ], days[, 2, ], deparse.level = 0)
rownames(wide$W) <- NULL

test_that("replicates are the same from an array, a wide table and a long one", {
  W <- fme_curves(wide[240:1, c("id", "day", "W")], "id", replicate = "day")
  expect_equal(coef(quietly(fme_lm(y ~ W, subjects[1:2]))), coef(replicated), tolerance = 1e-4)
  long <- na.omit(data.frame(wide[1:2], time = rep(study$grid, each = 240), value = c(wide$W)))
  W <- fme_curves(long, "id", "time", "value", "day")
  expect_same_numbers(coef(quietly(fme_lm(W, study$y))), coef(replicated), 1e-4)
  as_collected <- quietly(fme_lm(y ~ fme_curves(W, subject = id), wide))
  expect_same_numbers(fitted(as_collected), fitted(replicated), 1e-4)
  expect_equal(predict(replicated, days[1:3, 1, ]), fitted(replicated)[1:3])
  expect_equal(predict(replicated, fme_curves(days)[c(12, 1)]), fitted(replicated)[c(12, 1)])
  expect_usable(replicated)
})

test_that("replicates show an error that no single curve can", {
  error <- mean(apply(days[-(1:10), 1, ] - days[-(1:10), 2, ], 2, var)) / 2
  expect_equal(mean(replicated$separation$reliability), 1 - error / mean(diag(var(days[, 1, ]))),
    tolerance = 0.1
  )
  expect_lt(fme_test(replicated, "banded_error")$p.value, 0.001)
  expect_equal(replicated$separation$replicates$subjects, c(10, 110, 0))
  expect_refused(fme_test(plain_fit, "banded_error"), "fme_curves")
})

test_that("subject-days are never taken for subjects in silence", {
  varying <- transform(wide, y = y + day)
  expect_refused(fme_lm(y ~ fme_curves(W, subject = id), varying), "y differs .* cluster = id")
  expect_refused(fme_curves(wide$W, wide$id, replicate = rep(1, 240)), "\"s1\" has .* twice")
  twice <- data.frame(study$W)[c(1:120, 1:30), ]
  expect_warning(
    fme_lm(twice, unname(study$y)[c(1:120, 1:30)], rank = 3, bandwidth = 0.05),
    "cluster.*fme_curves|fme_curves.*cluster",
    class = "pyfme_warning"
  )
})

test_that("fme_curves are a column of a data frame", {
  subjects$days <- fme_curves(days)
  both <- rbind(subjects[3:4, ], subjects[20, ])
  expect_equal(predict(replicated, both$days), fitted(replicated)[c(3, 4, 20)])
  expect_output(print(both["days"]), "<2 x 24>")
  expect_output(print(both$days), "3 subjects, each with 2 curves of 24 points")
})

test_that("copies in clusters add no certainty, and weights count as copies", {
  once <- quick_formula(y ~ W + age)
  clustered <- quick_formula(y ~ W + age, subjects[rep(1:120, 3), ], cluster = id)
  expect_equal(vcov(clustered)[2, 2] / vcov(once)[2, 2], 1, tolerance = 0.3)
  expect_output(print(quietly(fme_bootstrap(clustered, 3))), "clusters")
  weighted <- quick_formula(y ~ W + age, weights = 1 + 4 * (sex == "m"))
  copied <- quick_formula(y ~ W + age, subjects[rep(1:120, rep(c(1, 5), 60)), ], cluster = id)
  expect_lt(
    relative_error(fitted(weighted), fitted(copied)[rownames(subjects)]),
    relative_error(fitted(weighted), fitted(once)) / 2
  )
  expect_refused(quick_formula(y ~ W, weights = age - 21), "negative")
})

test_that("several curves each have their own grid, slope and test", {
  subjects$V <- unname(simulate_study(size = 16, seed = 5)$W)
  fit <- quick_formula(y ~ W + V + age, subjects)
  expect_equal(lengths(coef(fit)), c(W = 24, V = 16))
  expect_lt(relative_error(coef(fit, curve = "W"), coef(plain_fit)), 0.1)
  expect_equal(confint(fit)$V, confint(fit, "V"))
  expect_equal(c(table(as.data.frame(fit)$curve)), c(V = 16, W = 24))
  expect_equal(anova(fit)[1:2, "Pr(>Chisq)"] < 0.01, c(TRUE, FALSE))
  smaller <- update(fit, . ~ . - V)
  expect_equal(anova(smaller, fit)$`Pr(>Chisq)`[2], fme_test(fit, "no_effect", curve = "V")$p.value)
  expect_equal(predict(fit, subjects[5:6, ]), fitted(fit)[5:6])
  expect_equal(dim(predict(fit, subjects[5:6, ], type = "denoised", curve = "V")), c(2, 16))
  expect_refused(fme_covariance(fit, "error"), "Choose one")
  listed <- quick_fit(as.list(subjects[c("W", "V")]), subjects$y, subjects["age"])
  expect_equal(coef(listed), coef(fit))
  expect_equal(dim(confint(quietly(fme_bootstrap(fit, 3)), "slope[V]")), c(16, 2))
  expect_equal(nrow(quietly(fme_compare(list(smaller, fit), cv = 2))), 2)
  expect_usable(fit)
})

test_that("subjects may have times of their own, also new ones", {
  draw <- function(rows) {
    long <- data.frame(id = rep(subjects$id[rows], each = 8), time = runif(8 * length(rows), 0, 10))
    shapes <- cbind(1, sqrt(2) * sin(pi * long$time / 5), sqrt(2) * cos(pi * long$time / 5))
    long$value <- 2 + rowSums(shapes * study$scores[rep(rows, each = 8), ]) / sqrt(10)
    transform(long, value = value + rnorm(nrow(long), sd = 0.3))
  }
  W <- fme_curves(draw(120:2), "id", "time", "value", domain = c(0, 10))
  expect_warning(fit <- fme_lm(y ~ W, subjects[1:2], bandwidth = 0), "no curve for \"s1\"")
  expect_lt(relative_error(approx(fit$grid, coef(fit), study$grid)$y, study$slope), 0.4)
  new <- draw(1:40)
  lists <- list(Ly = split(new$value, new$id), Lt = split(new$time, new$id))
  expect_gt(cor(predict(fit, lists)[subjects$id[1:40]], study$effect[1:40]), 0.9)
  dense <- quick_fit(domain = c(0, 10))
  expect_length(predict(dense, list(Ly = list(2), Lt = list(5))), 1)
  expect_gt(cor(predict(dense, lists)[subjects$id[1:40]], study$effect[1:40]), 0.8)
  expect_usable(fit)
})

test_that("counts follow glm, with an offset", {
  exposure <- rep(c(1, 20), 60)
  d <- data.frame(subjects, exposure, count = rpois(120, exposure * exp(study$effect / 8)))
  d$W <- unname(study$X + rnorm(120 * 24, sd = 0.01))
  fit <- quick_formula(count ~ W + age + offset(log(exposure)), d, family = poisson)
  known <- glm(count ~ study$scores + age + offset(log(exposure)), poisson, d)
  expect_equal(fitted(fit), fitted(known), tolerance = 0.02)
  expect_equal(predict(fit, transform(d, exposure = 2 * exposure)), 2 * fitted(fit))
  on_link <- predict(fit, d[1:2, ], type = "link", se.fit = TRUE)
  expect_equal(on_link$fit, log(fitted(fit)[1:2]))
  expect_equal(on_link$se.fit, predict(known, se.fit = TRUE)$se.fit[1:2], tolerance = 0.4)
  expect_refused(predict(fit, interval = "prediction"), "Only a linear")
  expect_usable(fit)
})

test_that("survival times follow coxph", {
  skip_if_not_installed("survival")
  d <- transform(subjects, time = rexp(120, exp(study$effect / 5)), died = 1:120 %% 4 > 0)
  d$W <- unname(study$X + rnorm(120 * 24, sd = 0.01))
  fit <- quick_formula(survival::Surv(time, died) ~ W + sex, d)
  known <- survival::coxph(survival::Surv(time, died) ~ study$scores + sex, d)
  expect_gt(cor(predict(fit), predict(known)), 0.99)
  expect_equal(predict(fit, d, type = "risk"), exp(predict(fit)))
  expect_equal(vcov(fit)[["sexm", "sexm"]], vcov(known)[4, 4], tolerance = 0.4)
  expect_equal(residuals(fit), residuals(known), tolerance = 0.15)
  times <- median(d$time)
  alive <- summary(survival::survfit(known, d), times = times)$surv
  expect_same_numbers(predict(fit, d, type = "survival", times = times), alive, 0.05)
  expect_refused(quick_formula(survival::Surv(time, died, type = "left") ~ W, d), "right-censored")
  expect_refused(quick_fit(y = data.frame(time = d$time, event = +d$died)), "Surv")
  expect_usable(fit)
})

test_that("successes and failures are no response curve", {
  d <- transform(subjects, wins = rbinom(120, 1, plogis(study$effect / 5)))
  expected <- coef(quick_formula(wins == 1 ~ W, d))
  expect_equal(coef(quick_formula(wins ~ W, d, family = "binomial")), expected)
  expect_equal(coef(quick_formula(cbind(wins, 1 - wins) ~ W, d, family = binomial)), expected)
  expect_refused(quick_formula(cbind(wins, 5 - wins) ~ W, d, family = binomial), "one trial a row")
  expect_refused(quick_formula(cbind(3 * wins, age) ~ W, d), "successes")
})
