"""What a fit shows of itself: summaries, plots and the HTML report."""
