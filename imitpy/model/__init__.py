"""The checked network, its discrete code, and what can be computed from them alone."""
