"""The value of an analysis, and its constraints as text."""
