"""A measure on locations that no move decreases."""

from __future__ import annotations

from functools import cached_property
from operator import getitem

from imitpy.model.network import Automaton, Network
from imitpy.semantics.product import Configuration


class Progress:
    """The sum, over the automata, of the first declared location that each can still reach."""

    def __init__(self, network: Network) -> None:
        self._network = network

    @cached_property
    def _earliest(self) -> list[list[int]]:
        return list(map(_earliest_reachable, self._network.automata))

    def __call__(self, configuration: Configuration) -> int:
        return sum(map(getitem, self._earliest, configuration.locations))


def _earliest_reachable(automaton: Automaton) -> list[int]:
    sources: list[list[int]] = [[] for _ in automaton.locations]
    for source, location in enumerate(automaton.locations):
        for edge in location.edges:
            sources[edge.target].append(source)
    earliest = [-1] * len(sources)
    for first in range(len(sources)):
        pending = [first]
        while pending:
            location_index = pending.pop()
            if earliest[location_index] < 0:
                earliest[location_index] = first
                pending += sources[location_index]
    return earliest
