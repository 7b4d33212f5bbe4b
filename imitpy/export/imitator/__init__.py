"""Models and properties, written again in IMITATOR's syntax."""
