"""Guesses a family from three turns. Nothing here has to be right, but for the sign of the strides."""

from __future__ import annotations

from fractions import Fraction

from imitpy.explore.acceleration.affine import Term, common_divisor, total
from imitpy.explore.acceleration.family import Family

_MOST_STRIDES = 4


def guess(first: Family, second: Family, third: Family, parameters: int) -> Family | None:
    """The family that keeps each bound which moves evenly, under a new first counter. None if none moves."""
    offsets, seconds, thirds = (_offsets(family, parameters) for family in (first, second, third))
    moving: list[tuple[Term, str, Term]] = []  # a bound, and what each turn adds to it
    for key, starts in offsets.items():
        for start in starts:
            gains = (offset - start for offset in seconds.get(key, ()))
            even = [gain for gain in gains if start + gain * 2 in thirds.get(key, ())]
            if even:
                moving.append((key[0] + start, key[1], even[0] if all(even) else Term()))
            elif all((key[0] + start).holds(key[1], later.zone) for later in (second, third)):
                moving.append((key[0] + start, key[1], Term()))
    strides: list[Term] = []
    valuations = third.zone.project(parameters)
    for _, _, gain in moving:
        if gain and all(gain.over(stride) is None for stride in strides):
            stride = gain * common_divisor([other.over(gain) or 0 for _, _, other in moving])
            if (-stride).holds(">=", valuations):
                stride = -stride
            valuations = valuations.where([stride.row(">")])
            strides.append(stride)
    if not 0 < len(strides) <= _MOST_STRIDES or valuations.is_empty():
        return None
    strides.sort(key=lambda stride: stride.numbers)
    base = first.base
    rows = [stride.row(">") for stride in strides]
    for term, relation, gain in moving:
        moved = total(Term.axis(axis) * (gain.over(stride) or 0) for axis, stride in enumerate(strides, base))
        rows.append((term.spliced(base, 0, len(strides)) + moved).row(relation))
    zone = first.zone.project(parameters).embed(first.zone.dimension + len(strides)).where(rows)
    family = Family(zone, (tuple(strides), *first.counters))
    return family.where([row for counter in range(len(family.counters)) for row in family.beyond(counter, 0)])


def _offsets(family: Family, parameters: int) -> dict[tuple[Term, str], list[Term]]:
    """For each direction over clocks and counters, with a relation, the terms that the zone bounds it by."""
    offsets: dict[tuple[Term, str], list[Term]] = {}
    for term, relation in family.bounds(parameters):
        if leading := next((number for number in term.numbers[parameters + 1 :] if number), 0):
            scaled = term * abs(Fraction(1, leading))
            offset = scaled.before(parameters)
            offsets.setdefault((scaled - offset, relation), []).append(offset)
    return offsets
