"""Certificates of safety: their file format, and a checker that shares no code with the engine."""
