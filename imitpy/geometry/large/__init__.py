"""Zones with too many vertices to list. docs/internals/many-parameters.md gives the reasons."""
