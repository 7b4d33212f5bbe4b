"""Points of a set that people like to read: integers where there are any, and small ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import ceil, floor
from typing import TypeAlias

from imitpy.errors import ImitpyError
from imitpy.geometry.rows import Number, Row
from imitpy.geometry.zone import Bound, Zone

Point: TypeAlias = tuple[Number, ...]

_SLICES = 2000  # the most that the search for an integer point cuts from one zone
_SLICES_TO_DECIDE = 100_000  # the same, where a verdict depends on it
_DENSE_SLICE = 10_000  # what a slice counts for if it is dense


class Undecided(ImitpyError):
    """The search for an integer point ran past its limit."""


def sample(zones: Iterable[Zone], *, integers_only: bool = False) -> Point | None:
    """A point in one of the non-empty zones, or None. Integers are preferred, and then no minus sign.

    With `integers_only` it is an integer point, and `Undecided` may be raised.
    """
    whole = fractional = None
    for zone in zones:
        if integers_only and zone.is_dense and zone.where(map(Row.tightened, zone.loose_rows())).is_empty():
            continue
        point = _simplest_point(zone)
        if _is_whole(point):
            if min(point, default=0) >= 0:
                return point
            whole = whole or point
        elif whole is None:
            fractional = fractional or point
            whole = _by_factors(zone, lambda factor: _searched(factor, decide=integers_only))
            if whole and min(whole) >= 0:
                return whole
        if zone.is_dense and (whole or not integers_only):
            break  # a nicer point is not worth the linear programs of a further zone
    return whole if whole or integers_only else fractional


def _is_whole(point: Point) -> bool:
    return all(value.denominator == 1 for value in point)


def _by_factors(zone: Zone, find: Callable[[Zone], Point | None]) -> Point | None:
    """A point put together from one in each factor, or None if a factor has none."""
    point: list[Number] = [0] * zone.dimension
    for axes, factor in zone.factors():
        if (part := find(factor)) is None:
            return None
        for axis, value in zip(axes, part, strict=True):
            point[axis] = value.numerator if value.denominator == 1 else value
    return tuple(point)


def _searched(zone: Zone, *, decide: bool) -> Point | None:
    if zone.is_dense and not decide:
        return None
    steps = iter(range(_SLICES_TO_DECIDE if decide else _SLICES))
    try:
        found = _integer_point(zone.loose_rows(), zone.dimension, steps)
    except Undecided:
        if decide:
            raise
        return None
    return None if found is None else tuple(found)


def _simplest_point(zone: Zone) -> Point:
    return (
        _by_factors(zone, lambda factor: _rounded(factor) if factor.is_dense else _axis_by_axis(factor)) or ()
    )


def _axis_by_axis(zone: Zone) -> Point:
    point: list[Number] = []
    for axis in range(zone.dimension):
        point.append(_simplest(zone.lower_bound(axis), zone.upper_bound(axis)))
        zone = zone.where([Row.bound(axis, "=", point[-1])])
    return tuple(point)


def _rounded(zone: Zone) -> Point:
    """A point with integers where rounding finds them, which takes few linear programs."""
    natural = zone.where(Row.bound(axis, ">=", 0) for axis in range(zone.dimension))
    zone = zone if natural.is_empty() else natural
    rows = zone.loose_rows()
    if all(row.relation != "=" for row in rows) and not (centres := zone.where(_margins(rows))).is_empty():
        return tuple(map(round, centres.point()))
    for axis in range(zone.dimension):
        near = zone.point()[axis]
        for value in sorted({floor(near), ceil(near)}, key=lambda value: abs(value - near)):
            if not (cut := zone.where([Row.bound(axis, "=", value)])).is_empty():
                break
        else:
            cut = zone.where(
                [Row.bound(axis, "=", _simplest(zone.lower_bound(axis), zone.upper_bound(axis)))]
            )
        zone = cut
    return zone.point()


def _margins(inequalities: Iterable[Row]) -> list[Row]:
    """Rows for the centres of the unit cubes within the inequalities."""
    return [Row.of(a, constant - Fraction(sum(map(abs, a)), 2), r) for a, constant, r in inequalities]


def _simplest(low: Bound | None, high: Bound | None) -> Fraction:
    """The number with the least denominator in a non-empty interval, and of those the nearest to 0."""
    if high and (high.value < 0 or (high.value == 0 and not high.attained)):
        return -_simplest(Bound(-high.value, high.attained), low and Bound(-low.value, low.attained))
    if not low or low.value < 0:
        return Fraction(0)
    wholes = []  # the continued fraction that the two ends share
    while True:
        first = ceil(low.value) if low.attained else floor(low.value) + 1
        if not high or first < high.value or (first == high.value and high.attained):
            break
        wholes.append(whole := floor(low.value))
        above = Bound(1 / (low.value - whole), low.attained) if low.value > whole else None
        low, high = Bound(1 / (high.value - whole), high.attained), above
    value = Fraction(first)
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


def _integer_point(rows: Sequence[Row], dimension: int, steps: Iterator[int]) -> list[int] | None:
    """A complete search. A zone either holds a unit cube, whose centre rounds to a point of the zone,
    or is bounded across one of its rows, and is then cut into slices of one dimension less.
    """
    zone = Zone.of(dimension, map(Row.tightened, rows))
    if next(islice(steps, _DENSE_SLICE if zone.is_dense else 0, None), None) is None:
        raise Undecided(
            "cannot tell whether these results differ at an integer valuation: the search is too long"
        )
    if zone.is_empty():
        return None
    rows = zone.loose_rows()
    if equality := next((row for row in rows if row.relation == "="), None):
        return _on_hyperplane(rows, equality, steps)
    if not (centres := Zone.of(dimension, _margins(rows))).is_empty():
        return [round(value) for value in _simplest_point(centres)]
    ranges = [(values, row) for row in map(Row.tightened, rows) if (values := _values(zone, row)) is not None]
    values, row = min(ranges, key=lambda pair: pair[0].stop - pair[0].start)
    for value in values:
        cut = Row(row.coefficients, row.constant - value, "=")
        if (point := _integer_point([*rows, cut], dimension, steps)) is not None:
            return point
    return None


def _values(zone: Zone, row: Row) -> range | None:
    """The natural numbers up to the most that the row's left side reaches in the zone, if it has a most."""
    axis = zone.dimension
    top = zone.embed(axis + 1).where([Row((*row.coefficients, -1), row.constant, "=")]).upper_bound(axis)
    return range(floor(top.value) + 1) if top else None


def _on_hyperplane(rows: Sequence[Row], equality: Row, steps: Iterator[int]) -> list[int] | None:
    """Change the basis of the lattice, by Euclid's algorithm, until the equality fixes one coordinate."""
    size = len(equality.coefficients)
    basis = [(c, [int(i == axis) for i in range(size)]) for axis, c in enumerate(equality.coefficients)]
    free = []
    weight, vector = basis.pop()
    for other_weight, other in basis:
        while other_weight:
            quotient = weight // other_weight
            reduced = [mine - quotient * theirs for mine, theirs in zip(vector, other, strict=True)]
            weight, vector, other_weight, other = other_weight, other, weight % other_weight, reduced
        free.append(other)
    times, remainder = divmod(-equality.constant, weight)
    if remainder:
        return None
    origin = [times * value for value in vector]
    moved = [Row(tuple(_dot(a, v) for v in free), constant + _dot(a, origin), r) for a, constant, r in rows]
    point = _integer_point(moved, size - 1, steps)
    return None if point is None else [origin[i] + _dot(point, [v[i] for v in free]) for i in range(size)]


def _dot(first: Sequence[int], second: Sequence[int]) -> int:
    return sum(a * b for a, b in zip(first, second, strict=True))
