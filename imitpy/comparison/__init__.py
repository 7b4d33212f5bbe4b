"""Compares results by meaning, for `imitpy diff`."""
