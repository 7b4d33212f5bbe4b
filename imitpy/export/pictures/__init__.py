"""Pictures of a network, in DOT and TikZ."""
