"""Takes all the turns of a loop at once. docs/internals/endless-searches.md says why that keeps the answer."""
