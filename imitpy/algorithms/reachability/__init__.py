"""Which valuations reach a target, and the best among them."""
