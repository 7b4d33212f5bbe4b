"""Decides valuations on which a search for cycles would not end. See docs/internals/endless-searches.md."""
