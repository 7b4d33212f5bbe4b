"""Valuations that behave like a reference one, and cartographies of them."""
