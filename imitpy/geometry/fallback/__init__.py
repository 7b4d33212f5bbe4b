"""Polyhedra on pplpy, for numbers too large for the kernel and for machines without it."""
