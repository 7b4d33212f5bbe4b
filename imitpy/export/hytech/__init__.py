"""The translation to HyTech."""
