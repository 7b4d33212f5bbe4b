"""Deciding valuations for which the search for cycles would not end. docs/liveness.md has the proofs."""
