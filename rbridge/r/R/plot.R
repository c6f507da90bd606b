# Base graphics. A panel takes the fit, the band's settings, and the user's graphical parameters.

ink <- "#1F5C99"

plot.fme_lm <- function(x, which = NULL, level = 0.95, simultaneous = TRUE, ...) {
  of_response <- c("slope", if (readable(x)$kind == "quadratic") "quadratic", "fitted")
  choices <- c(of_response, if (!is_baseline(x)) c("denoised", "error_variance", "eigenfunctions"))
  band <- list(level = level, simultaneous = flag(simultaneous, "simultaneous"))
  draw_panels(x, which %or% utils::head(choices, 4), choices, band, list(...))
}

plot.fme_separation <- function(x, which = NULL, ...) {
  choices <- c("denoised", "eigenfunctions", "eigenvalues", "error_variance")
  draw_panels(readable(x), which %or% choices, choices, NULL, list(...))
}

draw_panels <- function(x, which, choices, band, user) {
  which <- vapply(which, one_of, "", choices, "which")
  # A single panel leaves par alone, so that the user can add to it.
  if (length(which) > 1) {
    before <- graphics::par(c("mfrow", "mar", "cex"))
    on.exit(graphics::par(before))
    graphics::par(mfrow = c(ceiling(length(which) / 2), 2), mar = c(4.2, 4.2, 3.8, 1))
  }
  for (name in which) {
    switch(name,
      slope = slope_panel(x, band, user),
      quadratic = surface_panel(x$grid, x$grid, coef(x, "quadratic"), user, "Quadratic term"),
      fitted = fitted_panel(x, user),
      denoised = denoised_panel(x, user),
      error_variance = error_panel(x, user),
      eigenfunctions = eigenfunction_panel(x, user),
      eigenvalues = eigenvalue_panel(x, user)
    )
  }
  invisible(x)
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

slope_panel <- function(x, band, user) {
  limits <- if (!is_baseline(x)) band_of(x, "slope", band$level, band$simultaneous)$arrays
  kind <- paste0(100 * band$level, "% ", if (band$simultaneous) "simultaneous" else "pointwise")
  if (!is.null(x$response_grid)) return(slope_surface_panel(x, limits, kind, user))
  heights <- c(coef(x), limits$lower, limits$upper, 0)
  new_panel(x$grid, heights, user, main = "Slope", xlab = "Grid", ylab = "Slope")
  if (!is.null(limits)) {
    sorted <- order(x$grid)
    outline <- c(limits$lower[sorted], rev(limits$upper[sorted]))
    graphics::polygon(x$grid[c(sorted, rev(sorted))], outline, col = "#CFE0F1", border = NA)
    subtitle(paste(kind, "band"))
  }
  graphics::abline(h = 0, lty = 3)
  draw_curves(x$grid, coef(x), user[["col"]] %or% ink, lwd = user$lwd %or% 2)
}

slope_surface_panel <- function(x, limits, kind, user) {
  clear <- limits$lower > 0 | limits$upper < 0
  note <- if (any(clear)) {
    paste("dots:", kind, "band excludes 0")
  } else if (!is.null(limits)) {
    paste(kind, "band includes 0 throughout")
  }
  surface_panel(x$grid, x$response_grid, coef(x), user, "Slope", "Response grid", note)
  if (any(clear)) {
    graphics::points(x$grid[col(clear)[clear]], x$response_grid[row(clear)[clear]], pch = 20)
  }
}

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
  expected <- fitted(x)
  observed <- expected + residuals(x)
  if (!is.null(x$response_grid)) {
    return(curves_panel(x$response_grid, observed, expected, user, "Fitted", "Response grid"))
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

denoised_panel <- function(x, user) {
  denoised <- predict_signal(x, NULL, "denoised")
  curves_panel(x$grid, x$data$curves$values, denoised, user, "Denoised", "Grid")
}

curves_panel <- function(grid, observed, modelled, user, what, xlab) {
  # More curves than this hide each other.
  rows <- unique(round(seq(1, nrow(observed), length.out = 50)))
  heights <- c(observed[rows, ], modelled[rows, ])
  new_panel(grid, heights, user, main = paste(what, "curves"), xlab = xlab, ylab = "Value")
  draw_curves(grid, observed[rows, ], "grey78")
  draw_curves(grid, modelled[rows, ], user[["col"]] %or% ink, lwd = user$lwd %or% 0.7)
  shown <- if (length(rows) < nrow(observed)) paste0("; ", length(rows), " of ", nrow(observed))
  subtitle(paste0("Grey: as observed", shown))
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
