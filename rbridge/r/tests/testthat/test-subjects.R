W <- study$W
y <- study$y
set.seed(3)
mixed <- sample(120)
extra <- data.frame(age = rnorm(120), row.names = rownames(W))
adjusted <- quick_fit(W, y, extra)
numbered <- function(x, rows = NULL) `rownames<-`(as.data.frame(x), rows)

test_that("names are matched, at fit and at predict", {
  expect_equal(fitted(quick_fit(W, y[mixed])), fitted(plain_fit))
  expect_equal(fitted(quick_fit(W, tapply(y, names(y), mean))), fitted(plain_fit))
  expect_equal(fitted(quick_fit(W, data.frame(y)[mixed, , drop = FALSE])), fitted(plain_fit))
  shuffled <- extra[mixed, , drop = FALSE]
  expect_equal(fitted(quick_fit(W, rev(y), shuffled)), fitted(adjusted))
  expect_equal(predict(adjusted, W, shuffled), fitted(adjusted))
  response <- cbind(a = y, b = W[, 1])
  expect_equal(coef(quick_fit(W, response[mixed, ])), coef(quick_fit(W, response)))
})

test_that("names that do not match are never passed over", {
  expect_refused(quick_fit(W, y[-1]), "in the curves but not the response: 's1'")
  expect_refused(quick_fit(W, stats::setNames(y, toupper(names(y)))), "no match")
  twice <- c(1, 1:120)
  expect_refused(quick_fit(W[twice, ], rev(y[twice])), "repeated")
  expect_length(fitted(quick_fit(W[twice, ], y[twice])), 121)
})

test_that("a part without names needs the others in one order", {
  expect_refused(quick_fit(W, y[mixed], extra$age), "without labels on the covariates")
  expect_refused(quick_fit(W, y[mixed], numbered(extra)), "without labels on the covariates")
  expect_refused(quick_fit(unname(W), y[mixed], extra), "without labels on the curves")
  expect_equal(coef(quick_fit(W, unname(y), extra)), coef(adjusted))
})

test_that("row numbers are not names", {
  expect_equal(fitted(quick_fit(numbered(W), y, numbered(extra))), fitted(adjusted))
  expect_null(names(fitted(quick_fit(numbered(W), unname(y)))))
  kept <- mixed[1:100]
  expected <- coef(quick_fit(W[kept, ], y[kept], extra$age[kept]))
  renumbered <- data.frame(age = extra$age[kept])
  expect_equal(coef(quick_fit(numbered(W)[kept, ], y[kept], renumbered)), expected)
  expect_equal(coef(quick_fit(W[kept, ], y[kept], numbered(extra)[kept, , drop = FALSE])), expected)
})

test_that("row numbers that disagree are refused", {
  table <- numbered(extra)
  expect_refused(quick_fit(numbered(W)[mixed, ], unname(y), table), "different orders")
  expect_refused(quick_fit(as.matrix(numbered(W)[mixed, ]), unname(y), table), "different orders")
  shifted <- table[3:120, , drop = FALSE]
  expect_refused(quick_fit(numbered(W)[2:119, ], y[2:119], shifted), "no match")
})

test_that("numbers that name subjects are matched", {
  ids <- 101:220
  expect_same_numbers(coef(quick_fit(numbered(W, ids), numbered(y, ids)[mixed, , drop = FALSE])),
    coef(plain_fit)
  )
  rownames(W) <- names(y) <- 1:120
  expect_message(fit <- quick_fit(W, y[mixed]), "by their names")
  expect_equal(coef(fit), coef(plain_fit))
})
