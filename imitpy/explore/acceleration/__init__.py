"""Takes all the turns of a loop at once. docs/reductions.md says why that keeps the answer."""
