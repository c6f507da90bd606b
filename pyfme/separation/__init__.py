"""From curves to their signal and error: moments, band, completion, rank and likelihood."""
