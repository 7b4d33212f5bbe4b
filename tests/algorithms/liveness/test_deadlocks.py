"""`DeadlockFree` on models whose answers are known."""

import pytest

from imitpy.results.result import Soundness
from tests.algorithms.samples import automaton, interrupted, is_true_to, region
from tests.support import solve

SINK = "loc l1: invariant True when True goto l1;"
# At p < 1 there is a deadlock, at p > 2 none, and in between the counter never ends.
COUNTER = automaton(f"""
    loc l0: invariant True when p >= 1 & p <= 2 goto l2; when p > 2 goto l1;
    {SINK}
    loc l2: invariant True when x >= 0 do {{x := x + 1}} goto l3;
    loc l3: invariant True when True do {{n := n + 1}} goto l2;""").replace(
    "parameter;", "parameter; n : int;"
)


@pytest.mark.parametrize(
    ("locations", "expected"),
    [
        (f"loc l0: invariant x <= 3 when x >= p goto l1; {SINK}", ["p >= 0 & p <= 3"]),
        (f"loc l0: invariant x < 3 when x >= p goto l1; {SINK}", ["p >= 0 & p < 3"]),
        (f"loc l0: invariant x <= 3 when x <= p goto l1; {SINK}", ["p >= 3"]),
        (f"loc l0: invariant True when x <= p goto l1; {SINK}", []),
        (
            f"loc l0: invariant x <= 3 when x < p goto l1; when x > p goto l1; {SINK}",
            ["p >= 0 & p < 3", "p > 3"],
        ),
        (f"urgent loc l0: invariant True when x >= p goto l1; {SINK}", ["p = 0"]),
        (f"loc l0: invariant True stop{{x}} when x >= p goto l1; {SINK}", ["p = 0"]),
        (f"loc l0: invariant x >= -2 flow{{x' = -1}} when x <= -p goto l1; {SINK}", ["p >= 0 & p <= 2"]),
        ("loc l0: invariant x <= p when True do {x := 2} goto l0;", ["p >= 2"]),
    ],
)
def test_every_point_needs_a_move_now_or_later(locations, expected):
    assert solve(automaton(locations), "#synth DeadlockFree").good == (region(*expected), Soundness.EXACT)


def test_the_code_of_an_edge_that_cannot_be_taken_is_not_run():
    model = automaton("loc l0: invariant x <= 1 when x > 2 do {n := 1 / n} goto l0; when True goto l0;")
    result = solve(model.replace("parameter;", "parameter; n : int;"), "#synth DeadlockFree")
    assert result.good == (region("p >= 0"), Soundness.EXACT)


def test_a_limit_gives_the_valuations_known_to_be_good_and_the_rest():
    result = solve(COUNTER, "#synth DeadlockFree", depth_limit=6)
    assert result.good == (region("p > 2"), Soundness.UNDER)
    assert result.bad == (region("p >= 0 & p <= 2"), Soundness.OVER)


def test_an_interruption_calls_no_deadlock_good(monkeypatch):
    model = automaton(f"""
        loc l0: invariant True when p <= 4 goto l2; when p > 4 goto l1; {SINK}
        loc l2: invariant True when True goto l3;
        loc l3: invariant True when p >= 1 goto l1;""")
    results = list(interrupted(monkeypatch, model, "#synth DeadlockFree"))
    assert any(result.good == (region("p > 4"), Soundness.UNDER) for result in results)
    assert all(is_true_to(result.good, region("p >= 1")) for result in results)
