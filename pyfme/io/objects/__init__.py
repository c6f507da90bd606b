"""Data that are in memory already: frames, lists, and the objects of other libraries."""
