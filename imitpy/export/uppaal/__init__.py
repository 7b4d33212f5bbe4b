"""The translation to Uppaal."""
