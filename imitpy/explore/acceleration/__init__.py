"""Takes all the turns of a loop at once. docs/internals/endless-searches.md has the proof."""
