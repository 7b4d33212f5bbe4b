"""The translation to JANI."""
