"""Comparison by meaning."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

from imitpy.comparison.outcomes import compare
from imitpy.counters import Statistics
from imitpy.errors import ImitpyError
from imitpy.geometry.zone import Bound
from imitpy.results.result import Answer, Result
from tests.results.builders import (
    EXACT,
    INVALID,
    OVER,
    PQ,
    UNDER,
    cartography,
    example_run,
    regions,
    result,
    seeded,
)


def verdict(a, b):
    """It does not depend on the order."""
    [found] = {compare(a, b).verdict, compare(b, a).verdict}
    return found


@pytest.mark.parametrize(
    ("a", "b", "summary"),
    [
        ("0 <= p <= 2", "0 <= p < 1 OR 2 <= 2*p <= 4", "the same set"),
        ("0 <= p < 2", "0 <= p <= 2", "A within B; p = 2, q = 0 is in B, not in A"),
        ("0 <= p < 1", "p = 0", "B within A; p = 1/2, q = 0 is in A, not in B"),
        ("1 <= p <= 3", "2 <= p <= 4", "overlapping; p = 1, q = 0 is in A, not in B"),
        ("p < 1", "p >= 1", "disjoint; p = 0, q = 0 is in A, not in B"),
    ],
)
def test_the_five_relations(a, b, summary):
    assert compare(result(a), result(b)).summary == summary


@seeded
@given(regions(2), regions(2))
def test_each_difference_has_a_true_witness(a, b):
    comparison = compare(Result(PQ, Answer(a, EXACT)), Result(PQ, Answer(b, EXACT)))
    points = [[value for _, value in witness.valuation] for witness in comparison.findings[0].witnesses]
    expected = [(True, False)] * (not a <= b) + [(False, True)] * (not b <= a)
    assert [(a.has_point(point), b.has_point(point)) for point in points] == expected
    assert comparison.verdict == ("different" if expected else "equal")


@pytest.mark.parametrize(
    ("small", "large", "expected"),
    [
        (EXACT, EXACT, "different"),
        (UNDER, EXACT, "consistent"),
        (EXACT, OVER, "consistent"),
        (UNDER, UNDER, "consistent"),
        (OVER, OVER, "consistent"),
        (EXACT, UNDER, "different"),
        (OVER, EXACT, "different"),
        (OVER, UNDER, "different"),
        (INVALID, EXACT, "different"),
    ],
)
def test_labels_excuse_only_what_they_allow(small, large, expected):
    assert verdict(result("p > 2", label=small), result("p > 1", label=large)) == expected


def test_statistics_are_no_difference_and_labels_are_a_small_one():
    assert verdict(result("p > 1"), result("p > 1", statistics=Statistics(states=9, seconds=4))) == "equal"
    assert compare(result("p > 1"), result("p > 1", label=UNDER))[:2] == (
        "consistent",
        "the same set, under other labels",
    )


@pytest.mark.parametrize(
    ("bad", "label", "expected", "witness"),
    [
        ("p >= 3", EXACT, "consistent", "complementary"),
        ("p >= 2", EXACT, "different", "p = 2, q = 0 is good in A, bad in B"),
        ("p >= 2", OVER, "consistent", "p = 2, q = 0 is good in A, bad in B"),
        ("p > 3", EXACT, "different", "p = 3, q = 0 is neither good in A nor bad in B"),
        ("p > 3", UNDER, "consistent", "p = 3, q = 0 is neither good in A nor bad in B"),
    ],
)
def test_good_against_bad(bad, label, expected, witness):
    a, b = result("0 <= p < 3"), result(bad=bad, label=label)
    assert verdict(a, b) == expected
    assert compare(a, b).summary.endswith(witness)


def test_both_halves_count():
    both = result("0 <= p < 3", "p >= 3")
    assert verdict(both, result("0 <= p < 3", "p >= 4")) == "different"
    assert verdict(both, result("0 <= p < 3")) == verdict(both, result(bad="p >= 3")) == "consistent"
    assert verdict(result("p < 1", "p > 5", UNDER), result("p > 6", label=UNDER)) == "different"


def test_parameters_are_matched_by_name_and_free_where_unnamed():
    assert verdict(result("p > q"), result("p > q", names=("q", "r", "p"))) == "equal"
    comparison = compare(result("p > 1 & q >= 0"), result("p > 1", names=("p",)))
    assert comparison.summary == "A within B; p = 2, q = -1 is in B, not in A"
    assert comparison.notes == (
        "only A names q; B allows any value there",
        "their projections on p are equal",
    )
    assert verdict(result("True", names=()), result("False", names=())) == "different"


def test_answers_for_integers_are_compared_on_integers():
    assert verdict(result("1 <= p <= 2", integers_only=True), result("0 < p < 3")) == "consistent"
    assert verdict(result("1 <= p <= 2", integers_only=True), result("0 < p <= 3")) == "different"


LEFT, RIGHT = ((0, 0), "0 <= p < 2"), ((2, 0), "p >= 2")


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (cartography(((3, 1), "p >= 2"), LEFT), "equal"),
        (cartography(LEFT), "different"),
        (cartography(LEFT, coverage="unknown"), "consistent"),
        (cartography(((0, 0), "0 <= p < 1"), coverage="unknown", termination="tiles limit"), "different"),
        (cartography(LEFT, ((2, 0), "2 <= p < 3"), ((3, 0), "p >= 3")), "consistent"),
        (cartography(((0, 0), "0 <= p < 3"), ((3, 0), "p >= 3")), "different"),
        (cartography(LEFT, ((2, 0), result(bad="p >= 2"))), "different"),
        (cartography(coverage="empty"), "different"),
        (result("p >= 0"), "equal"),
    ],
)
def test_cartographies(other, expected):
    assert verdict(cartography(LEFT, RIGHT), other) == expected


def test_example_runs_differ_only_in_whether_there_is_one():
    one, another = (Result(PQ, runs=(example_run(text),)) for text in ("p > q", "p = 1"))
    assert verdict(one, another) == "consistent"
    assert verdict(one, Result(PQ, runs=())) == "different"
    assert verdict(one, Result(PQ, runs=(), termination="time limit")) == "consistent"


def test_minimal_times():
    fast, slow = (result("p > 0", least_time=Bound(Fraction(time), True)) for time in (1, 2))
    assert verdict(fast, slow) == "different"
    assert verdict(fast, replace(slow, termination="time limit")) == "consistent"


def test_errors_and_files_with_no_constraint():
    here, there = (ImitpyError(category=f"model parsing error (line {line})") for line in (1, 2))
    assert verdict(here, there) == verdict(None, Result(())) == "equal"
    for other in (ImitpyError(category="invalid model"), None, result("False")):
        assert verdict(here, other) == "different"
    assert verdict(None, result("False")) == "different"
    assert (
        compare(None, None, ([("Number of clocks", "1")], [("Number of clocks", "2")])).verdict == "different"
    )
