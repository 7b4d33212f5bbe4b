"""Joins and widenings hold both zones, and stay simple."""

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from imitpy.geometry.rows import Row
from imitpy.geometry.widening import join, widen
from imitpy.geometry.zone import Zone

numbers = st.sampled_from([-300, -2, -1, 0, 0, 1, 2, 300])
unit = st.integers(-1, 1)
rows = st.builds(Row, st.tuples(unit, unit), numbers, st.sampled_from([">=", ">=", ">", "="]))
systems = st.lists(rows, max_size=4)


def point(x, y):
    return Zone.of(2, [Row.bound(0, "=", x), Row.bound(1, "=", y)])


@settings(derandomize=True, deadline=None, max_examples=150)
@given(systems, systems)
def test_the_result_has_the_points_of_both(left, right):
    first, second = Zone.of(2, left), Zone.of(2, right)
    assume(not first.is_empty() and not second.is_empty())
    for superset in (join(first, second), widen(first, second)):
        assert all(row.holds(zone.point()) for row in superset.rows() for zone in (first, second))
        assert superset.contains(first.hull(second))


def test_a_join_keeps_a_gentle_relation_and_drops_a_steep_one():
    assert not join(point(0, 0), point(2, 1)).has_point((2, 0))
    assert join(point(0, 0), point(1000, 1)).has_point((500, 0))


def test_widening_drops_the_bound_that_moved():
    old, new = (Zone.of(1, [Row.bound(0, ">", 0), Row.bound(0, "<=", top)]) for top in (1, 2))
    assert widen(old, new) == Zone.of(1, [Row.bound(0, ">", 0)])
