"""Properties of whole runs: cycles, deadlocks, the until family and games."""
