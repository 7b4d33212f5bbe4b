"""The clock that tells the date, which timed properties read."""

from __future__ import annotations

from dataclasses import replace

from imitpy.model.code import Constraint, Linear, SetClock
from imitpy.model.network import GLOBAL_TIME, Network
from imitpy.model.observers import fresh_name
from imitpy.model.properties import Interval
from imitpy.model.walk import statements


def with_global_time(network: Network) -> tuple[Network, str]:
    """A network with a clock that starts at 0 and always has rate 1, and the name of that clock.

    It is the model's own `global_time` if that is such a clock, and otherwise a new, last one.
    """
    if GLOBAL_TIME in network.clocks and _tells_the_date(network):
        return network, GLOBAL_TIME
    taken = {*network.clocks, *network.parameters, *(variable.name for variable in network.discretes)}
    clock = fresh_name(GLOBAL_TIME, taken)
    start = Constraint(Linear(((clock, -1),)), "=")
    return replace(network, clocks=(*network.clocks, clock), initial=(*network.initial, start)), clock


def not_before(clock: str, interval: Interval) -> Constraint:
    return _compared(clock, 1, interval.lower, strict=interval.lower_strict)


def not_after(clock: str, interval: Interval) -> Constraint | None:
    return interval.upper and _compared(clock, -1, interval.upper, strict=interval.upper_strict)


def _compared(clock: str, sign: int, date: Linear, *, strict: bool) -> Constraint:
    terms = sorted([(clock, sign), *((name, -sign * factor) for name, factor in date.terms)])
    return Constraint(Linear(tuple(terms), -sign * date.constant), ">" if strict else ">=")


def _tells_the_date(network: Network) -> bool:
    starts_at_zero = any(
        relation == "=" and not linear.constant and [name for name, _ in linear.terms] == [GLOBAL_TIME]
        for linear, relation in network.initial
    )
    places = [place for automaton in network.automata for place in automaton.locations]
    updates = tuple(update for place in places for edge in place.edges for update in edge.updates)
    return (
        starts_at_zero
        and all(GLOBAL_TIME not in p.stopped and dict(p.flows).get(GLOBAL_TIME, 1) == 1 for p in places)
        and not any(
            isinstance(statement, SetClock) and statement.clock == GLOBAL_TIME
            for statement in statements(updates, network.functions)
        )
    )
