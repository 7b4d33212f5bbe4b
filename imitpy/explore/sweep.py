"""Frees the zones that a search has left behind for good."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from imitpy.explore.graph import State, ZoneGraph
from imitpy.semantics.product import Configuration

_FIRST = 2_000_000  # numbers that the zones hold, roughly, before their memory is worth the time of a sweep
_BATCH = 64  # new states between two sweeps, at least; memory freed soon is reused while in cache


class Sweep:
    """No move may decrease `progress`, so a state behind the whole frontier gets no new sibling."""

    def __init__(self, graph: ZoneGraph, progress: Callable[[Configuration], int], dimension: int) -> None:
        self._graph, self._progress = graph, progress
        self._held: dict[Configuration, int] = {}
        self._new: list[State] = []
        self._due = _FIRST // (dimension + 1) ** 2

    def follow(self, layer: Sequence[State]) -> None:
        """Take note of a new layer, which is the whole frontier."""
        self._new += layer
        if layer and len(self._new) >= self._due:
            for configuration in {state.configuration for state in self._new}.difference(self._held):
                self._held[configuration] = self._progress(configuration)
            self._new = []
            line = min([self._held[state.configuration] for state in layer])
            for configuration in [held for held, rank in self._held.items() if rank < line]:
                self._graph.release(configuration)
                del self._held[configuration]
            self._due = len(self._held) + _BATCH
