"""Convex polyhedra over the rationals, with strict and weak bounds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from imitpy.geometry.backend import KERNEL
from imitpy.geometry.operands import STILL, Assignment, Cone, Conjunction
from imitpy.geometry.rows import Number, Row, clear_denominators

if TYPE_CHECKING:
    from imitpy.geometry.body import Body
    from imitpy.geometry.fallback.polyhedron import PplPolyhedron

_NO_AXES: frozenset[int] = frozenset()


class Bound(NamedTuple):
    """An infimum or a supremum, and whether some point has that value."""

    value: Fraction
    attained: bool


def _fallback() -> type[PplPolyhedron]:
    """Imported on first need, since most runs have none."""
    from imitpy.geometry.fallback.polyhedron import PplPolyhedron

    return PplPolyhedron


class Zone:
    """An immutable convex set of points. Zones that meet in an operation have one dimension.

    `body` is for this package alone. It is the kernel's wherever the numbers fit.
    """

    __slots__ = ("body",)

    def __init__(self, body: Body) -> None:
        self.body = body

    @staticmethod
    def of(dimension: int, rows: Iterable[Row] = (), *, closed: bool = False) -> Zone:
        """The points that satisfy all the rows."""
        conjunction = Conjunction(rows)
        if KERNEL:
            try:
                return Zone(KERNEL.of(dimension, conjunction))
            except OverflowError:
                pass
        return Zone(_fallback().of(dimension, conjunction))

    def _ask(self, method: str, *operands: Any) -> Any:
        """Call a method of the body, or of one with unbounded integers if that overflows."""
        try:
            return getattr(self.body, method)(*operands)
        except OverflowError:
            return getattr(_fallback().like(self.body), method)(*operands)

    def __reduce__(self) -> tuple[Any, ...]:
        return Zone.of, (self.dimension, self.rows())

    def __repr__(self) -> str:
        return f"Zone.of({self.dimension}, {self.rows()})"

    @property
    def dimension(self) -> int:
        return self.body.dimension

    def rows(self) -> list[Row]:
        """Rows that define the zone, none of them redundant, each with a coefficient for every axis."""
        return list(map(Row._make, self.body.rows()))

    def is_empty(self) -> bool:
        return self.body.is_empty()

    def fingerprint(self) -> int | None:
        """A hash on which equal zones agree, unless one of them has none."""
        return self.body.fingerprint()

    def box(self) -> tuple[float, ...]:
        """The upper, then the negated lower, bounds of a non-empty zone: the nearest floats, or greater."""
        return self.body.box()

    def contains(self, other: Zone) -> bool:
        return bool(self._ask("contains", other.body))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Zone) and self.contains(other) and other.contains(self)

    def meets(self, other: Zone) -> bool:
        return bool(self._ask("meets", other.body))

    def has_point(self, point: Sequence[Number]) -> bool:
        return bool(self._ask("has_point", *clear_denominators(point)))

    def point(self) -> tuple[Fraction, ...]:
        """Some point of this zone, which must not be empty."""
        divisor, *numerators = self._ask("point")
        return tuple(Fraction(numerator, divisor) for numerator in numerators)

    def holder(self, others: Sequence[Zone]) -> Zone | None:
        """One of the others that shares a point with this zone, or None if some point is in none.

        No zone is empty.
        """
        position = self._ask("holder", [other.body for other in others])
        return None if position < 0 else others[position]

    def lower_bound(self, axis: int) -> Bound | None:
        """The infimum on an axis, or None if the zone is empty or has none."""
        found = self.body.supremum(axis, True)
        return Bound(Fraction(-found[0], found[1]), found[2]) if found else None

    def upper_bound(self, axis: int) -> Bound | None:
        """The supremum on an axis, or None if the zone is empty or has none."""
        found = self.body.supremum(axis, False)
        return Bound(Fraction(found[0], found[1]), found[2]) if found else None

    def satisfies(self, conjunction: Conjunction) -> bool:
        """Whether every point does."""
        return bool(self._ask("satisfies", conjunction))

    def admits(self, guard: Sequence[Conjunction]) -> bool:
        """Whether some point satisfies the guard."""
        return bool(self._ask("admits", guard))

    def step(
        self,
        guard: Sequence[Conjunction],
        assignments: Sequence[Assignment],
        bounds: Sequence[Conjunction],
        cone: Cone,
        free: frozenset[int] = _NO_AXES,
    ) -> Zone | None:
        """`where(guard).image(assignments).where(bounds).extend(cone).where(bounds)`, or None if empty.

        `free` are axes that neither this zone, the guard nor the bounds constrain.
        """
        try:
            body = self.body.step(guard, assignments, bounds, cone, free)
        except OverflowError:
            body = self._ask("step", guard, assignments, bounds, cone, free)
        return None if body is None else Zone(body)

    def where(self, rows: Iterable[Row] | Conjunction) -> Zone:
        """The points of this zone that satisfy the rows."""
        conjunction = rows if isinstance(rows, Conjunction) else Conjunction(rows)
        return Zone(self._ask("where", conjunction))

    def extend(self, cone: Cone) -> Zone:
        """Every point of this zone plus every vector of the cone."""
        return self.step((), (), (), cone) or self

    def forget(self, axes: Iterable[int]) -> Zone:
        """The zone with any value on those axes."""
        return self.extend(Cone(axes=axes))

    def image(self, assignments: Sequence[Assignment]) -> Zone:
        """Where the assignments, run in order, take the points of this zone."""
        return self.step((), assignments, (), STILL) or self

    def preimage(self, assignments: Sequence[Assignment]) -> Zone:
        """The points that the assignments, run in order, take into this zone."""
        return Zone(self._ask("preimage", assignments))

    def __and__(self, other: Zone) -> Zone:
        return Zone(self._ask("intersection", other.body))

    def minus(self, other: Zone) -> Iterator[Zone]:
        """Disjoint, non-empty zones whose union is this zone without the other."""
        rest = self
        for row in other.rows():
            if not rest.satisfies(conjunction := Conjunction([row])):
                pieces = (rest.where([negation]) for negation in row.negations())
                yield from (piece for piece in pieces if not piece.is_empty())
                rest = rest.where(conjunction)

    def hull(self, other: Zone) -> Zone:
        """The least zone that contains both."""
        return Zone(self._ask("hull", other.body))

    def widen(self, other: Zone) -> Zone:
        """A superset of both, without the bounds that the other zone has moved.

        Repeated widening ends: the result has fewer equalities than this zone, or fewer or weaker bounds.
        """
        hull, rows = self.hull(other), self.rows()
        if self.is_empty() or not hull.satisfies(Conjunction(row for row in rows if row.relation == "=")):
            return hull
        rows += [row._replace(relation=">=") for row in rows if row.relation == ">"]
        return Zone.of(self.dimension, [row for row in rows if other.satisfies(Conjunction([row]))])

    def merge(self, other: Zone) -> Zone | None:
        """The union of two non-empty zones if it is a zone, else None."""
        body = self._ask("merge", other.body)
        return None if body is None else Zone(body)

    def shrink(self) -> None:
        """Free what was cached for merge tests."""
        if shrink := getattr(self.body, "shrink", None):
            shrink()

    def closure(self) -> Zone:
        return Zone(self._ask("closure"))

    def project(self, dimension: int) -> Zone:
        """The shadow on the first axes."""
        return Zone(self._ask("resized", dimension))

    def embed(self, dimension: int) -> Zone:
        """The same zone with further, unconstrained axes."""
        return Zone(self._ask("resized", dimension))

    def rearrange(self, axes: Sequence[int | None]) -> Zone:
        """The shadow whose axis `i` is this zone's `axes[i]`, or is unconstrained for None."""
        rows = self.forget(set(range(self.dimension)).difference(axes)).rows()
        moved = [
            Row(tuple(0 if axis is None else old[axis] for axis in axes), constant, relation)
            for old, constant, relation in rows
        ]
        return Zone.of(len(axes), moved)
