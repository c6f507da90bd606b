"""Files, frames and lists, turned into `Curves`. This layer knows formats, and no statistics."""
