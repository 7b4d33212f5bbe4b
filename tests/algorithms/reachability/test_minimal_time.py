from fractions import Fraction

import pytest

from imitpy.results.result import Soundness
from imitpy.stopping import REGULAR
from tests.algorithms.samples import automaton, interrupted, is_true_to, region
from tests.oracle.networks import random_network, valuations
from tests.oracle.traces import earliest_date
from tests.support import has, solve

QUESTION = "#synth EFtmin(loc[a] = goal)"


def reaching(*guards, **more):
    edges = " ".join(f"when {guard} goto goal;" for guard in guards)
    return automaton(f"loc l0: invariant True {edges} loc goal: invariant True", **more)


@pytest.mark.parametrize(
    ("guards", "date", "attained", "expected"),
    [
        (["x >= 2 & x >= p"], 2, True, ["p >= 0 & p <= 2"]),
        (["x >= 2 & x > p"], 2, True, ["p >= 0 & p < 2"]),
        (["x > 2 & x >= p"], 2, False, ["p >= 0 & p <= 2"]),
        (["x > 2 & x > p"], 2, False, ["p >= 0 & p <= 2"]),
        (["x > 2", "x >= 2 & p = 7"], 2, True, ["p = 7"]),
        (["x >= p & p > 1"], 1, False, []),
        (
            ["3 * x >= 1 & p < 1", "x >= 1", "3 * x >= 1 & p > 2"],
            Fraction(1, 3),
            True,
            ["p >= 0 & p < 1", "p > 2"],
        ),
    ],
)
def test_the_least_date_and_its_valuations(guards, date, attained, expected):
    result = solve(reaching(*guards), QUESTION)
    assert result.least_time == (date, attained)
    assert result.good == (region(*expected), Soundness.EXACT)


def test_an_unreachable_target_has_no_date():
    result = solve(reaching("p < 0"), QUESTION)
    assert (result.least_time, result.good) == (None, (region(), Soundness.EXACT))


def test_a_global_time_that_is_reset_does_not_tell_the_date():
    model = automaton(
        """loc l0: invariant True when x >= 3 do {global_time := 0} goto l1;
           loc l1: invariant True when global_time >= p + 1 goto goal; loc goal: invariant True""",
        clocks="x, global_time",
    )
    result = solve(model, QUESTION)
    assert (result.least_time, result.good.region) == ((4, True), region("p = 0"))
    assert "does not tell the date" in result.warnings[0]


def test_a_provisional_date_is_not_labelled_an_under_approximation(monkeypatch):
    model = automaton(
        """loc l0: invariant True when x >= 5 & p >= 3 goto goal; when p <= 1 goto l1;
           loc l1: invariant True when True goto l2;
           loc l2: invariant True when x >= 1 goto goal; loc goal: invariant True"""
    )
    results = list(interrupted(monkeypatch, model, QUESTION))
    assert Soundness.INVALID in [result.good.soundness for result in results]
    assert all(is_true_to(result.good, region("p >= 0 & p <= 1")) for result in results)


def test_the_least_date_agrees_with_brute_force():
    reached = 0
    for seed in range(40):
        network = random_network(seed, acyclic=True)
        result = solve(network.text(), f"#synth EFtmin({network.predicate()})")
        assert result.termination == REGULAR
        for valuation in valuations():
            date = earliest_date(network, valuation)
            assert date is None or date >= result.least_time.value
            assert has(result, valuation) == (date is not None and date == result.least_time.value)
            reached += has(result, valuation)
    assert reached > 50
