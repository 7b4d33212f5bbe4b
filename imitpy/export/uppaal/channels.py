"""Strong synchronisation on Uppaal's channels.

The first participant sends and the others receive, so updates keep their order. Two participants use a
binary channel. More use a broadcast, which cannot block and allows no clock guard on a receiver. So the
sender takes over the receivers' clock guards, with one channel for each combination of them, and its guard
also tests that each receiver has an enabled edge. A broadcast then happens exactly when all can take part,
and Uppaal's rule that an enabled receiver must take part does the rest.

The statistical engine has only broadcasts, and wants at most one enabled edge in a receiver. So there the
sender also chooses, through the channel, among the edges that a receiver has in one location.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import count

from imitpy.export.lowering import terms
from imitpy.export.lowering.encodings import participants, split_actions
from imitpy.export.lowering.identifiers import Names
from imitpy.export.lowering.moves import conjoined
from imitpy.model.code import At, Call, Constraint, Expression, Function
from imitpy.model.network import Edge, Guard, Network
from imitpy.model.rewriting import edges_of, with_edges
from imitpy.model.types import BOOL

_Key = tuple[tuple[Constraint, ...], int]


def with_safe_broadcasts(network: Network, *, statistical: bool) -> tuple[Network, dict[str, str]]:
    """The network for these channels, which tests locations, and the action of each channel."""
    least = 2 if statistical else 3  # participants of a broadcast
    senders = {action: own[0] for action, own in participants(network).items() if len(own) >= least}
    ranks = _ranks(network) if statistical else {}

    def key(automaton: int, edge: Edge) -> _Key:
        if senders.get(edge.action or "", automaton) == automaton:
            return (), 0
        return edge.guard.constraints, ranks.get((automaton, edge), 0)

    def rewrite(choice: Mapping[int, _Key], automaton: int, source: int, edge: Edge) -> list[Edge]:
        if edge.action not in senders:
            return [edge]
        if senders[edge.action] != automaton:
            return [edge._replace(guard=Guard(edge.guard.condition))]
        return [
            edge._replace(guard=conjoined(edge.guard, *(Guard(constraints=c) for c, _ in choice.values())))
        ]

    network, origins = split_actions(network, key, rewrite)
    names = Names(network)
    tests = {
        channel: Function(
            names.fresh(f"{channel}_ready"), (), BOOL, (), _ready(network, channel, parties[1:])
        )
        for channel, parties in participants(network).items()
        if len(parties) >= least
    }

    def waiting(automaton: int, source: int, edge: Edge) -> list[Edge]:
        if edge.action not in tests or senders[origins[edge.action]] != automaton:
            return [edge]
        return [edge._replace(guard=conjoined(Guard(Call(tests[edge.action].name, (), BOOL)), edge.guard))]

    automata = tuple(with_edges(a, partial(waiting, index)) for index, a in enumerate(network.automata))
    return replace(network, automata=automata, functions=(*network.functions, *tests.values())), origins


def _ranks(network: Network) -> dict[tuple[int, Edge], int]:
    """Numbers the edges that leave one location with one action and the same bounds on clocks."""
    counters: dict[object, Iterator[int]] = defaultdict(count)
    return {
        (index, edge): next(counters[index, source, edge.action, edge.guard.constraints])
        for index, automaton in enumerate(network.automata)
        for source, edge in edges_of(automaton)
    }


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
