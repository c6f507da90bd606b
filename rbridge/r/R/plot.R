# Base graphics. A panel takes the fit, the band's settings, and the user's graphical parameters.

ink <- "#1F5C99"

plot.fme_lm <- function(x, which = NULL, level = 0.95, simultaneous = TRUE, ..., curve = NULL,
                        regions = TRUE, uncorrected = FALSE) {
  of_response <- c("slope", if (readable(x)$kind == "quadratic") "quadratic", "fitted")
  choices <- c(of_response, if (!is_baseline(x)) signal_panels(x))
  band <- list(
    level = level, simultaneous = flag(simultaneous, "simultaneous"),
    regions = flag(regions, "regions"), uncorrected = flag(uncorrected, "uncorrected")
  )
  curves <- curve %or% if (has_slopes(x)) slope_names(x)
  fits <- if (is.null(curves)) list(x) else lapply(curves, one_curve, object = x)
  usual <- if (length(fits) > 1) of_response else utils::head(choices, 4)
  which <- which %or% if (has_subjects(x)) usual else setdiff(usual, c("fitted", "denoised"))
  draw_panels(x, fits, which, choices, band, list(...))
}

plot.fme_separation <- function(x, which = NULL, ...) {
  usual <- c("denoised", "eigenfunctions", "eigenvalues", signal_panels(readable(x))[2])
  draw_panels(x, list(x), which %or% usual, union(usual, signal_panels(x)), NULL, list(...))
}

signal_panels <- function(x) {
  first <- if (identical(x$method, "replicates")) "reliability"
  unique(c("denoised", first, "error_variance", "eigenfunctions", "reliability"))
}

# `fits` are the curves of `x`, one by one. Each gets its own panels, but for that of the fit.
draw_panels <- function(x, fits, which, choices, band, user) {
  which <- vapply(which, one_of, "", choices, "which")
  count <- sum(ifelse(which == "fitted", 1, length(fits)))
  # A single panel leaves par alone, so that the user can add to it.
  if (count > 1) {
    before <- graphics::par(c("mfrow", "mar", "cex"))
    on.exit(graphics::par(before))
    graphics::par(mfrow = grid_of_panels(count), mar = c(4.2, 4.2, 3.8, 1))
  }
  for (name in which) {
    if (name == "fitted") fitted_panel(x, user) else lapply(fits, curve_panel, name, band, user)
  }
  invisible(x)
}

# More than three rows leave no room inside the margins, and go on to another page.
grid_of_panels <- function(count) c(min(ceiling(count / 2), 3), 2)

curve_panel <- function(x, name, band, user) {
  if (isTRUE(x$chosen %in% x$curve_names)) user$xlab <- user$xlab %or% paste("Grid of", x$chosen)
  switch(name,
    slope = slope_panel(x, band, user),
    quadratic = surface_panel(x$grid, x$grid, coef(x, "quadratic"), user, "Quadratic term"),
    denoised = denoised_panel(x, user),
    error_variance = error_panel(x, user),
    reliability = reliability_panel(x, user),
    eigenfunctions = eigenfunction_panel(x, user),
    eigenvalues = eigenvalue_panel(x, user)
  )
}

new_panel <- function(x, y, user, ...) {
  defaults <- list(x = range(x, finite = TRUE), y = range(y, finite = TRUE), type = "n", ...)
  do.call(graphics::plot, utils::modifyList(defaults, user), quote = TRUE)
}

# One curve a row of `values`, on a grid in any order.
draw_curves <- function(grid, values, col, ...) {
  sorted <- order(grid)
  graphics::matlines(grid[sorted], t(rbind(values))[sorted, ], col = col, lty = 1, ...)
}

subtitle <- function(text) graphics::mtext(text, line = 0.2, cex = 0.8 * graphics::par("cex"))

# `values` has a row for each of `up`, and a column for each of `across`.
surface_panel <- function(across, up, values, user, main, ylab = "Grid", note = NULL) {
  surface <- list(x = sort(across), y = sort(up), z = t(values[order(up), order(across)]))
  # Without the darkest shades, on which contours cannot be read.
  shades <- grDevices::hcl.colors(71, "RdBu", rev = TRUE)[11:61]
  defaults <- c(surface, list(
    zlim = c(-1, 1) * max(abs(values)), col = shades, main = main, xlab = "Grid", ylab = ylab
  ))
  do.call(graphics::image, utils::modifyList(defaults, user), quote = TRUE)
  graphics::contour(surface, nlevels = 8, add = TRUE, col = "grey20", labcex = 0.7)
  graphics::box()
  extent <- paste(signif(range(values), 2), collapse = " to ")
  if (is.null(user[["col"]])) extent <- paste0(extent, ", red above 0")
  subtitle(paste(c(extent, note), collapse = "; "))
}

fitted_panel <- function(x, user) {
  own_data(x)
  if (x$kind == "cox") return(survival_panel(x, user))
  expected <- x$fitted.values
  observed <- expected + x$residuals
  if (!is.null(x$response_grid)) {
    shown <- observed[shown_rows(nrow(observed)), , drop = FALSE]
    return(curves_panel(x$response_grid, shown, expected, user, "Fitted", "Response grid"))
  }
  if (x$kind == "logistic") {
    labels <- list(main = "Fit", xlab = "Observed", ylab = paste("Probability of", x$classes[2]))
    groups <- split(expected, factor(round(observed), 0:1, as.character(x$classes)))
    defaults <- c(list(x = groups, ylim = 0:1, col = "#CFE0F1"), labels)
    return(do.call(graphics::boxplot, utils::modifyList(defaults, user), quote = TRUE))
  }
  new_panel(expected, observed, user, main = "Fit", xlab = "Fitted", ylab = "Observed")
  graphics::abline(0, 1, lty = 3)
  graphics::points(expected, observed, col = user[["col"]] %or% ink, pch = user$pch %or% 1)
}

survival_panel <- function(x, user) {
  risk <- x$linear.predictors
  typical <- order(risk)[ceiling(c(0.1, 0.5, 0.9) * sum(!is.na(risk)))]
  # All in the largest stratum, so that they differ by their risk alone.
  stratum <- names(which.max(table(own_strata(x$data))))
  request <- compact(data = take_subjects(x$data, typical), error_free = FALSE, stratum = stratum)
  found <- ask_python("survival", request, list(x))
  colours <- user[["col"]] %or% c(ink, "grey40", "#D55E00")
  new_panel(c(0, found$times), 0:1, user, main = "Fit", xlab = "Time", ylab = "Survival")
  draw_curves(c(0, found$times), cbind(1, found$values), colours, type = "s", lwd = user$lwd %or% 2)
  centiles <- c("10th", "50th", "90th")
  graphics::legend("bottomleft", centiles, col = colours, lwd = 2, bty = "n", cex = 0.8)
  subtitle(paste(c("Predicted, at three centiles of risk", stratum), collapse = ", in stratum "))
}

denoised_panel <- function(x, user) {
  x$na.action <- NULL
  denoised <- predict_signal(x, NULL, "denoised")
  curves <- x$data$curves
  shown <- take_rows(curves, shown_rows(nrow(denoised)))
  curves_panel(x$grid, shown$values, denoised, user, "Denoised", "Grid", shown$times)
}

# More curves than this hide each other.
shown_rows <- function(n) unique(round(seq(1, n, length.out = 50)))

# `observed` belongs to the shown subjects: curves, or single values at `times`.
curves_panel <- function(grid, observed, modelled, user, what, xlab, times = NULL) {
  rows <- shown_rows(nrow(modelled))
  heights <- c(observed, modelled[rows, ])
  new_panel(grid, heights, user, main = paste(what, "curves"), xlab = xlab, ylab = "Value")
  if (is.null(times)) draw_curves(grid, observed, "grey78") else
    graphics::points(times, observed, col = "grey60", pch = 20)
  draw_curves(grid, modelled[rows, ], user[["col"]] %or% ink, lwd = user$lwd %or% 0.7)
  shown <- if (length(rows) < nrow(modelled)) paste0("; ", length(rows), " of ", nrow(modelled))
  subtitle(paste0("Grey: as observed", shown))
}

reliability_panel <- function(x, user) {
  reliability <- separation_of(x)$reliability
  if (is.null(reliability)) refuse("This fit was saved without its reliability. Fit again.")
  new_panel(x$grid, 0:1, user, main = "Reliability", xlab = "Grid", ylab = "Share of signal")
  draw_curves(x$grid, reliability, user[["col"]] %or% ink, lwd = user$lwd %or% 2)
  subtitle("Of a single curve")
}

error_panel <- function(x, user) {
  variance <- separation_of(x)$error_variance
  main <- if (is_widened(x)) "Variance left over" else "Error variance"
  new_panel(x$grid, c(0, variance), user, main = main, xlab = "Grid", ylab = "Variance")
  draw_curves(x$grid, variance, user[["col"]] %or% ink, lwd = user$lwd %or% 2)
}

eigenfunction_panel <- function(x, user) {
  functions <- utils::head(separation_of(x)$eigenfunctions, 5)
  colours <- user[["col"]] %or% c(ink, "#D55E00", "#009E73", "#CC79A7", "#E69F00")
  # Room for the legend.
  heights <- c(functions, max(functions) + 0.2 * diff(range(functions)))
  new_panel(x$grid, heights, user, main = "Eigenfunctions", xlab = "Grid", ylab = "Value")
  draw_curves(x$grid, functions, colours, lwd = user$lwd %or% 2)
  graphics::legend(
    "top", rownames(functions),
    col = colours, lwd = 2, seg.len = 1, horiz = TRUE, bty = "n", cex = 0.8
  )
}

eigenvalue_panel <- function(x, user) {
  defaults <- list(
    height = x$eigenvalues, col = ink, border = NA, main = "Eigenvalues", ylab = "Variance",
    xlim = c(0, 1.2 * max(x$rank, 4))
  )
  do.call(graphics::barplot, utils::modifyList(defaults, user), quote = TRUE)
}
