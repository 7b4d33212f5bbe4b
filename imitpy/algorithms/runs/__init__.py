"""Concrete timed runs, as examples and explanations."""
