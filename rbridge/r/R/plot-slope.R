# The slope's panel: its confidence band, the regions where its sign is known, and the slope that
# no correction would give.

slope_panel <- function(x, band, user) {
  limits <- if (!is_baseline(x)) band_of(x, "slope", band$level, band$simultaneous)$arrays
  kind <- paste0(100 * band$level, "% ", if (band$simultaneous) "simultaneous" else "pointwise")
  naive <- if (band$uncorrected) uncorrected_slope(x)
  if (!is.null(x$response_grid)) return(slope_surface_panel(x, limits, kind, user))
  regions <- if (band$regions && !is.null(limits)) regions_to_draw(x, band$level) else no_regions
  heights <- c(coef(x), limits$lower, limits$upper, regions$lower, regions$upper, naive, 0)
  # Room for the legend.
  if (band$uncorrected) heights <- c(heights, max(heights) + 0.12 * diff(range(heights)))
  scale <- switch(x$kind, logistic = "log odds", poisson = "log rate", cox = "log hazard")
  main <- paste(c("Slope", x$chosen), collapse = " of ")
  new_panel(x$grid, heights, user, main = main, xlab = "Grid", ylab = toString(c("Slope", scale)))
  if (!is.null(limits)) draw_uncertainty(x, limits, regions, kind)
  graphics::abline(h = 0, lty = 3)
  colours <- c(user[["col"]][1] %or% ink, "grey30")
  if (band$uncorrected) {
    graphics::lines(sort(x$grid), naive[order(x$grid)], col = colours[2], lty = 2, lwd = 1.5)
    graphics::legend(
      "top", c("corrected", "uncorrected"),
      col = colours, lty = 1:2, lwd = c(2, 1.5), horiz = TRUE, bty = "n", cex = 0.8
    )
  }
  draw_curves(x$grid, coef(x), colours[1], lwd = user$lwd %or% 2)
}

uncorrected_slope <- function(x) {
  separation_of(x)
  if (!is.null(x$response_grid)) {
    refuse("The slope is a surface. Plot update(fit, correction = \"none\") beside it instead.")
  }
  values <- ask_python("uncorrected_slope", list(curve = x$chosen), list(x))
  arrange(values, margins_of(x, "slope"))
}

draw_uncertainty <- function(x, limits, regions, kind) {
  strong <- ifelse(regions$estimate > 0, "#D55E00", "#007A5A")
  if (nrow(regions)) {
    edges <- graphics::grconvertY(0:1, "npc")
    pale <- ifelse(regions$estimate > 0, "#FBE9D9", "#E4F0E4")
    graphics::rect(regions$start, edges[1], regions$end, edges[2], col = pale, border = NA)
  }
  sorted <- order(x$grid)
  outline <- c(limits$lower[sorted], rev(limits$upper[sorted]))
  graphics::polygon(x$grid[c(sorted, rev(sorted))], outline, col = "#CFE0F1", border = NA)
  if (nrow(regions)) {
    graphics::rect(regions$start, regions$lower, regions$end, regions$upper, border = strong)
    graphics::segments(regions$start, regions$estimate, regions$end, col = strong, lwd = 2)
  }
  graphics::box()
  subtitle(paste(kind, if (nrow(regions)) "band; boxes: regions' means" else "confidence band"))
}

no_regions <- data.frame(start = 0, end = 0, estimate = 0, lower = 0, upper = 0)[0, ]

# A region that wraps round a periodic domain is drawn in two pieces.
regions_to_draw <- function(x, level) {
  regions <- fme_regions(x, level = level)
  wraps <- regions$end < regions$start
  beginnings <- regions[wraps, ]
  beginnings$start <- rep(x$domain[1], sum(wraps))
  regions$end[wraps] <- x$domain[2]
  rbind(regions, beginnings)
}

slope_surface_panel <- function(x, limits, kind, user) {
  clear <- limits$lower > 0 | limits$upper < 0
  note <- if (any(clear)) {
    paste("dots:", kind, "confidence band excludes 0")
  } else if (!is.null(limits)) {
    paste(kind, "confidence band includes 0")
  }
  surface_panel(x$grid, x$response_grid, coef(x), user, "Slope", "Response grid", note)
  if (any(clear)) {
    graphics::points(x$grid[col(clear)[clear]], x$response_grid[row(clear)[clear]], pch = 20)
  }
}
