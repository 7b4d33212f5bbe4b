"""New names that no part of a network has, and names that a target format accepts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from imitpy.export.writing import Job
from imitpy.model import walk
from imitpy.model.code import Declare, For
from imitpy.model.network import Network


def names_of(network: Network) -> Iterator[str]:
    yield from (*network.parameters, *network.clocks, *(discrete.name for discrete in network.discretes))
    blocks = [function.body for function in network.functions]
    for function in network.functions:
        yield from (function.name, *(argument.name for argument in function.arguments))
    for automaton in network.automata:
        yield from (automaton.name, *automaton.actions, *(place.name for place in automaton.locations))
        blocks += [edge.updates for place in automaton.locations for edge in place.edges]
    for block in blocks:
        yield from (s.variable.name for s in walk.statements(block) if isinstance(s, (Declare, For)))


class Names:
    """Spells the names of a network for a format that has one name space and some `reserved` words."""

    def __init__(self, network: Network, reserved: Iterable[str] = ()) -> None:
        self._given = set(reserved)
        self._taken = self._given | set(names_of(network))
        self._spellings: dict[tuple[str, str], str] = {}

    def fresh(self, stem: str) -> str:
        """A name unlike any other, and unlike those of earlier calls."""
        name, number = stem, 1
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name

    def of(self, kind: str, name: str) -> str:
        """`name` itself, unless it is reserved or something of another kind was first to ask for it."""
        if (kind, name) not in self._spellings:
            self._spellings[kind, name] = self.fresh(f"{name}_") if name in self._given else name
            self._given.add(name)
        return self._spellings[kind, name]

    def report(self, job: Job) -> None:
        """Warn about each name that `of` has changed."""
        changed = [f"{kind} `{old}` is `{new}`" for (kind, old), new in self._spellings.items() if old != new]
        if changed:
            job.warn(f"names that are reserved or would clash are changed: {', '.join(changed)}")
