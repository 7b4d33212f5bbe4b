"""What a location of each automaton means together, whatever the discrete values."""

from __future__ import annotations

from operator import getitem
from typing import NamedTuple, TypeAlias

from imitpy.geometry.operands import Cone, Conjunction
from imitpy.model.network import Network
from imitpy.model.types import Rational
from imitpy.semantics.analyses.reductions import Reductions
from imitpy.semantics.compiled import CompiledEdge, CompiledGuard, Compiler, Locations
from imitpy.semantics.timing import Timing, Timings

# One way to move, guards aside: for each participant, the edges among which it chooses.
Offer: TypeAlias = list[list[CompiledEdge]]


class Site(NamedTuple):
    offers: list[Offer]
    fixed_invariant: tuple[Conjunction, ...]
    discrete_invariants: tuple[CompiledGuard, ...]  # those that read discrete variables
    timing: tuple[tuple[Rational, ...], Cone]


class Sites(dict[Locations, Site]):
    """Makes each site when it is first asked for."""

    def __init__(self, network: Network, compiler: Compiler, reductions: Reductions) -> None:
        self._automata, self._reads = compiler.automata, reductions.reads
        self._timings = Timings(compiler.space)
        self._participants: dict[str, list[int]] = {}
        for index, automaton in enumerate(network.automata):
            for action in dict.fromkeys(automaton.actions):
                self._participants.setdefault(action, []).append(index)

    def __missing__(self, locations: Locations) -> Site:
        places = list(map(getitem, self._automata, locations))
        offers: list[Offer] = []
        fixed: tuple[Conjunction, ...] = ()
        discrete: tuple[CompiledGuard, ...] = ()
        timings: tuple[Timing, ...] = ()
        for index, place in enumerate(places):
            if place.invariant.reads_discrete:
                discrete += (place.invariant,)
            else:
                fixed += place.invariant.fixed
            if place.timing:
                timings += (place.timing,)
            for action, edges in place.edges.items():
                if action is None:
                    offers.append([edges])
                elif (participants := self._participants[action])[0] == index:
                    for other in participants:
                        if action not in places[other].edges:
                            break
                    else:
                        offers.append([places[other].edges[action] for other in participants])
        site = self[locations] = Site(offers, fixed, discrete, self._timings[timings, self._reads(locations)])
        return site
