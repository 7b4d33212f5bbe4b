import operator
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imitpy.geometry.rows import Row
from imitpy.geometry.zone import Zone
from imitpy.model.bounds import are_bounded, is_satisfiable
from imitpy.model.code import FALSE, At, Constraint, Linear
from imitpy.model.evaluate import Evaluator
from tests.model.support import first_edge, guard_of, holds, loaded

POINT = {"x": Fraction(3), "y": Fraction(1, 2), "p": Fraction(2), "r": Fraction(-1)}
RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}

# A term is its text and its value at POINT.
TERMS = st.recursive(
    st.sampled_from([*POINT.items(), ("2", 2), ("0.5", Fraction(1, 2)), ("6/2", 3), ("1/2 p", 1)]),
    lambda terms: st.one_of(
        st.builds(lambda a, b: (f"{a[0]} + {b[0]}", a[1] + b[1]), terms, terms),
        st.builds(lambda a, b: (f"{a[0]} - ({b[0]})", a[1] - b[1]), terms, terms),
        st.builds(lambda a: (f"-({a[0]})", -a[1]), terms),
        st.builds(lambda a, n: (f"{n} * ({a[0]}) / 4", Fraction(n * a[1], 4)), terms, st.integers(0, 4)),
    ),
    max_leaves=5,
)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(TERMS, st.sampled_from(sorted(RELATIONS)), TERMS)
def test_a_guard_holds_where_its_text_does(left, relation, right):
    network = loaded(f"{left[0]} {relation} {right[0]}", start="r := -1").network
    guard, evaluator = first_edge(network).guard, Evaluator(network)
    values = [discrete.initial for discrete in network.discretes]
    verdict = evaluator.expression(guard.condition)((0,), values)
    for (terms, constant, offset), kind in guard.constraints:
        shift = 0 if offset is None else evaluator.expression(offset)((0,), values)
        verdict &= RELATIONS[kind](sum(POINT[name] * c for name, c in terms) + constant + shift, 0)
    assert verdict == RELATIONS[relation](left[1], right[1])


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize(
    "right", ["3", "3.0", "0.25", "5/2", "p", "y", "3 p", "2 * y", "0 p", "0/2", "c", "4 c"]
)
def test_plain_comparisons_equal_their_other_spellings(relation, right):
    plain, other = (
        guard_of(f"{left} {relation} {right}", declare="c = -1/2 : rat;") for left in ("x", "x + 0")
    )
    assert plain == other


def test_spellings_that_imitator_refuses():
    expected = guard_of("x <= 2 p + 6 & 1/2 * q + 1 < y & x >= 1 & x <= p")
    assert guard_of("x <= 2 * (p + 3) & (q / 2 - y <-1 & x inside [1, p])") == expected


def test_an_equality_has_one_form():
    assert guard_of("x = p + 1") == guard_of("p + 1 = x")
    assert guard_of("x = p + 1").constraints == (Constraint(Linear((("p", -1), ("x", 1)), -1), "="),)


def test_a_guard_may_test_a_location():
    assert guard_of("loc[P] = l1 & x > 0", locations="loc l1: invariant True").condition == At(0, 1)


def test_a_false_guard():
    assert guard_of("x > 1 & False").condition == FALSE
    assert not holds("x > 1 & 1 > 2")


def test_ten_thousand_conjuncts_and_terms():
    assert len(guard_of(" & ".join(f"x <= p + {k}" for k in range(10_000))).constraints) == 10_000
    assert holds("i = " + " + 1 - ".join(["j"] * 5_000) + " - 4999")


NAMES = ("a", "b", "c")
ROWS = st.lists(
    st.builds(
        Row, st.tuples(*[st.integers(-2, 2)] * 3), st.integers(-3, 3), st.sampled_from([">=", ">=", ">", "="])
    ),
    max_size=8,
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(ROWS)
def test_elimination_agrees_with_polyhedra(rows):
    constraints = [
        Constraint(Linear(tuple(t for t in zip(NAMES, row, strict=True) if t[1]), constant), relation)
        for row, constant, relation in rows
    ]
    zone = Zone.of(3, rows)
    assert is_satisfiable(constraints) != zone.is_empty()
    if not zone.is_empty():
        assert are_bounded("a", constraints) == bool(zone.lower_bound(0) and zone.upper_bound(0))
