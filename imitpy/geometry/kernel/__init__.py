"""Exact polyhedra on machine integers, in C++. docs/internals/kernel.md describes it."""
