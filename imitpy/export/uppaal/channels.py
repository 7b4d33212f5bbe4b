"""Strong synchronisation on Uppaal's channels.

The first participant sends and the others receive, so updates keep their order. Two participants use a
binary channel. More use a broadcast, which cannot block and allows no clock guard on a receiver. So the
sender takes over the receivers' clock guards, with one channel for each combination of them, and its guard
also tests that each receiver has an enabled edge. A broadcast then happens exactly when all can take part,
and Uppaal's rule that an enabled receiver must take part does the rest.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from imitpy.export.lowering import terms
from imitpy.export.lowering.encodings import participants, split_actions
from imitpy.export.lowering.identifiers import Names
from imitpy.export.lowering.moves import conjoined
from imitpy.model.code import At, Call, Constraint, Expression, Function
from imitpy.model.network import Edge, Guard, Network
from imitpy.model.rewriting import edges_of, with_edges
from imitpy.model.types import BOOL


def with_safe_broadcasts(network: Network) -> tuple[Network, dict[str, str]]:
    """The network for these channels, which tests locations, and the action of each channel."""
    senders = {action: parties[0] for action, parties in participants(network).items() if len(parties) > 2}

    def key(automaton: int, edge: Edge) -> tuple[Constraint, ...]:
        return edge.guard.constraints if senders.get(edge.action or "", automaton) != automaton else ()

    def rewrite(
        choice: Mapping[int, tuple[Constraint, ...]], automaton: int, source: int, edge: Edge
    ) -> list[Edge]:
        if edge.action not in senders:
            return [edge]
        if senders[edge.action] != automaton:
            return [edge._replace(guard=Guard(edge.guard.condition))]
        return [edge._replace(guard=conjoined(edge.guard, *(Guard(constraints=c) for c in choice.values())))]

    network, origins = split_actions(network, key, rewrite)
    names = Names(network)
    tests = {
        channel: Function(
            names.fresh(f"{channel}_ready"), (), BOOL, (), _ready(network, channel, parties[1:])
        )
        for channel, parties in participants(network).items()
        if len(parties) > 2
    }

    def waiting(automaton: int, source: int, edge: Edge) -> list[Edge]:
        if edge.action not in tests or senders[origins[edge.action]] != automaton:
            return [edge]
        return [edge._replace(guard=conjoined(Guard(Call(tests[edge.action].name, (), BOOL)), edge.guard))]

    automata = tuple(with_edges(a, partial(waiting, index)) for index, a in enumerate(network.automata))
    return replace(network, automata=automata, functions=(*network.functions, *tests.values())), origins


def _ready(network: Network, channel: str, receivers: list[int]) -> Expression:
    """True when each receiver has an enabled edge on the channel."""
    tests = []
    for index in receivers:
        edges = [
            (source, edge) for source, edge in edges_of(network.automata[index]) if edge.action == channel
        ]
        enabled = dict.fromkeys(terms.junction("&", (At(index, s), e.guard.condition)) for s, e in edges)
        if not all(At(index, number) in enabled for number in range(len(network.automata[index].locations))):
            tests.append(terms.junction("|", enabled))
    return terms.junction("&", tests)
