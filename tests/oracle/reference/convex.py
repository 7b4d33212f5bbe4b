"""Convex sets over a few axes, by Fourier-Motzkin elimination.

A row `(coefficients, constant, weak)` says `coefficients . point + constant >= 0`, or `> 0` if it is not
weak. A set is a frozenset of rows that has a point, or None if it is empty. A union is a list of sets.
"""

from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from operator import mul

MOST_ROWS = 10  # beyond which redundant ones are looked for
MOST_PIECES = 25


class UndecidedError(Exception):
    """The reference gives up, since the question takes too much work or has no end."""


def rows_of(coefficients, constant, relation):
    """The rows of a constraint whose relation is `>=`, `>` or `=`."""
    row = (tuple(coefficients), constant, relation != ">")
    return [row, (tuple(-c for c in coefficients), -constant, True)] if relation == "=" else [row]


def _tidy(rows):
    """Whole, coprime coefficients, and the tightest of parallel rows. None if a row is absurd."""
    tightest = {}
    for coefficients, constant, weak in rows:
        direction, divisor = _direction(coefficients)
        if not divisor:
            if constant < 0 or (constant == 0 and not weak):
                return None
            continue
        if divisor != 1 or type(constant) is not int:
            constant = Fraction(constant, divisor) if constant % divisor else int(constant // divisor)
        if direction not in tightest or (constant, weak) < tightest[direction]:
            tightest[direction] = constant, weak
    return frozenset([(direction, *bound) for direction, bound in tightest.items()])


@lru_cache(maxsize=10_000)
def _direction(coefficients):
    divisor = Fraction(gcd(*(c.numerator for c in coefficients)), lcm(*(c.denominator for c in coefficients)))
    direction = tuple(int(c / divisor) for c in coefficients) if divisor else ()
    return direction, int(divisor) if divisor.denominator == 1 else divisor


def _combined(rows, weights):
    """The rows without an unknown that has these weights in them."""
    weighted = list(zip(rows, weights, strict=True))
    result = [row for row, weight in weighted if not weight]
    falling = [(row, -weight) for row, weight in weighted if weight < 0]
    for (first, first_constant, first_weak), b in weighted:
        for (second, second_constant, second_weak), a in falling if b > 0 else ():
            coefficients = tuple([a * u + b * v for u, v in zip(first, second, strict=True)])
            result.append(
                (coefficients, a * first_constant + b * second_constant, first_weak and second_weak)
            )
    return result


def _without(rows, axis):
    return _combined(rows, [row[0][axis] for row in rows])


@lru_cache(maxsize=50_000)
def _has_point(rows):
    if not rows:
        return rows is not None
    if len(rows) > 10 * MOST_ROWS:
        raise UndecidedError
    return _has_point(_tidy(_without(rows, next(a for a, c in enumerate(min(rows)[0]) if c))))


def _opposite(row):
    return tuple([-c for c in row[0]]), -row[1], not row[2]


def convex(rows):
    rows = _tidy(rows)
    if not _has_point(rows):
        return None
    for row in sorted(rows) if len(rows) > MOST_ROWS else ():
        if not _has_point(_tidy([*rows - {row}, _opposite(row)])):
            rows -= {row}
    if len(rows) > MOST_ROWS + 2:
        raise UndecidedError
    return rows


@lru_cache(maxsize=50_000)
def meet(first, second):
    return None if first is None or second is None else convex(first | second)


def union(pieces):
    return [piece for piece in pieces if piece is not None]


def minus(piece, others):
    """The union that is left of a set."""
    left = union([piece])
    if len(others) > MOST_PIECES:
        raise UndecidedError
    for other in others:
        left = [part for kept in left for part in _cut(kept, other)]
        if len(left) > MOST_PIECES:
            raise UndecidedError
    return left


@lru_cache(maxsize=50_000)
def _cut(piece, other):
    if meet(piece, other) is None:
        return [piece]
    parts = []
    for row in sorted(other - piece):
        if (outside := convex([*piece, _opposite(row)])) is not None:
            parts.append(outside)
            piece = piece | {row}
    return parts


def swept(piece, direction):
    """Every point of a set, plus any multiple of a vector from 0 up."""
    rows = [*piece, ((0,) * len(direction), 0, True)]
    return convex(_combined(rows, [-sum(map(mul, row[0], direction)) for row in piece] + [1]))


def before_setting(piece, axis, coefficients, constant):
    """The points that `point[axis] := coefficients . point + constant` takes into a set."""
    rows = []
    for old, bound, weak in piece or ():
        new = [c * (index != axis) + old[axis] * coefficients[index] for index, c in enumerate(old)]
        rows.append((tuple(new), bound + old[axis] * constant, weak))
    return None if piece is None else convex(rows)


def after_setting(piece, axis, coefficients, constant):
    """Where that assignment takes the points of a set."""
    if own := Fraction(coefficients[axis]):
        inverse = [1 / own if index == axis else -c / own for index, c in enumerate(coefficients)]
        return before_setting(piece, axis, inverse, -constant / own)
    equation = rows_of([c - (index == axis) for index, c in enumerate(coefficients)], constant, "=")
    return convex(_without(piece, axis) + equation)
