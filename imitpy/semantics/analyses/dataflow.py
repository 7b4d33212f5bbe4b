"""Backward propagation of bit masks over one automaton's graph."""

from __future__ import annotations

from collections.abc import Iterable


def propagate(masks: list[int], edges: Iterable[tuple[int, int, int]]) -> list[int]:
    """Grow `masks` until, for each `(source, target, kept)`, the source has the target's kept bits."""
    incoming: list[list[tuple[int, int]]] = [[] for _ in masks]
    for source, target, kept in edges:
        incoming[target].append((source, kept))
    pending = [location for location, mask in enumerate(masks) if mask]
    while pending:
        target = pending.pop()
        for source, kept in incoming[target]:
            if gained := masks[target] & kept & ~masks[source]:
                masks[source] |= gained
                pending.append(source)
    return masks
