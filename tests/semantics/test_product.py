"""The meaning of a network, seen through the valuations that reach a location named `goal`."""

import pytest

from imitpy import Region
from imitpy.errors import EvaluationError, ModelError, UsageError
from imitpy.results.notations import inline_text
from imitpy.results.result import Soundness
from imitpy.stopping import REGULAR
from tests.support import solve, solve_within

GOAL = "loc[a] = goal"


def model(first, second="loc k: invariant True", start="x = 0 & y = 0 & p >= 0", actions=("", "")):
    return f"""var x, y : clock; p : parameter; n : int;
        automaton a actions: {actions[0]}; {first} loc goal: invariant True end
        automaton b actions: {actions[1]}; {second} end
        init := {{ discrete = loc[a] := l, loc[b] := k, n := 0; continuous = {start}; }} end"""


def answer(text, question=f"#synth EF({GOAL})", **options):
    result = solve(text, question, **options)
    return Region.parse(inline_text(result.good.region, result.parameters)), result.good.soundness


def exactly(text):
    return Region.parse(text), Soundness.EXACT


READ_Y = "urgent loc m: invariant True when y = p goto goal;"
CASES = {
    "updates are sequential": (
        model(f"loc l: invariant True when True do {{x := 1; y := x}} goto m; {READ_Y}"),
        "p = 1",
    ),
    "a clock takes a fraction of another": (
        model(f"loc l: invariant True when x = 2 do {{y := 1/3 * x + 1}} goto m; {READ_Y}"),
        "3*p = 5",
    ),
    "partners update in order of declaration, and guards read the source": (
        model(
            f"loc l: invariant True when True sync go do {{n := 2}} goto m; {READ_Y}",
            "loc k: invariant True when n = 0 sync go do {y := rational_of_int(n) + 1} goto k;",
            actions=("go", "go"),
        ),
        "p = 3",
    ),
    "an action needs every automaton that declares it": (
        model(
            "loc l: invariant x <= 2 when True sync go goto goal;",
            "loc k: invariant True when y >= p sync go goto k;",
            actions=("go", "go"),
        ),
        "0 <= p <= 2",
    ),
    "an invariant must hold on entry": (
        model("loc l: invariant x <= 1 when True goto m; loc m: invariant x >= p when True goto goal;"),
        "0 <= p <= 1",
    ),
    "one urgent location stops time": (
        model("loc l: invariant True when x = p goto goal;", "urgent loc k: invariant True"),
        "p = 0",
    ),
    "stop beats flow": (
        model(
            "loc l: invariant True flow{y' = 2} when x = 1 & y = p goto goal;",
            "loc k: invariant True stop{y}",
        ),
        "p = 0",
    ),
    "the first flow wins": (
        model(
            "loc l: invariant True flow{y' = 2} when x = 1 & y = p goto goal;",
            "loc k: invariant True flow{y' = 3}",
        ),
        "p = 2",
    ),
    "a conditional reset leaves the clock live": (
        model(f"loc l: invariant True when x = 2 do {{if n = 1 then y := 0 end}} goto m; {READ_Y}"),
        "p = 2",
    ),
    "a clock that another automaton reads stays live": (
        model(
            "loc l: invariant True when x = 2 goto m; urgent loc m: invariant True when n = 1 goto goal;",
            "loc k: invariant True when y > p do {n := 1} goto k;",
        ),
        "0 <= p < 2",
    ),
    "code on an edge that cannot be taken is not run": (
        model("loc l: invariant x <= 1 when x > 1 do {n := 1 / n} goto goal; when x = p goto goal;"),
        "0 <= p <= 1",
    ),
}


@pytest.mark.parametrize("reductions", [True, False])
@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_semantics(text, expected, reductions):
    assert answer(text, reductions=reductions) == exactly(expected)


def test_a_failing_update_names_its_edge():
    with pytest.raises(EvaluationError, match=r":2:\d+: .*from `l` to `goal` in automaton `a`"):
        answer(model("loc l: invariant True when True do {n := 1 / n} goto goal;"))


def test_an_empty_initial_state_is_an_error_except_for_valid():
    text = model("loc l: invariant x >= 1")
    with pytest.raises(ModelError, match="invariant of an initial location"):
        answer(text)
    assert answer(text, "#synth Valid") == exactly("False")


def test_safety_is_relative_to_the_initial_invariant():
    text = model("loc l: invariant p <= 5 when p < 2 goto goal;")
    assert (
        answer(text, f"#synth AGnot({GOAL})")
        == answer(text, "#synth AG(loc[a] = l)")
        == exactly("2 <= p <= 5")
    )


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("#synth EFpmin", "p = 1"),
        ("#synth EFpmax", "3 < p < 4"),
        ("#witness EFpmin", "p >= 1"),
        ("#witness EFpmax", "0 <= p < 4"),
    ],
)
def test_optimum(question, expected):
    text = model("loc l: invariant True when 1 <= p & p <= 2 goto goal; when 3 < p & p < 4 goto goal;")
    assert answer(text, f"{question}({GOAL}, p)") == exactly(expected)


COUNTING = model("loc l: invariant x <= 1 when x = 1 do {x := 0} goto l; when x = 0 & y = p goto goal;")


@pytest.mark.parametrize(
    ("question", "soundness"),
    [
        (f"#synth EF({GOAL})", Soundness.UNDER),
        (f"#synth AGnot({GOAL})", Soundness.OVER),
        (f"#synth EFpmax({GOAL}, p)", Soundness.INVALID),
    ],
)
@pytest.mark.parametrize("limit", [{"depth_limit": 4}, {"states_limit": 6}], ids=str)
def test_a_run_cut_short_is_labelled(question, soundness, limit):
    assert answer(COUNTING, question, **limit)[1] is soundness


def test_a_witness_that_covers_the_domain_is_exact():
    assert answer(model("loc l: invariant True when x >= p goto goal;"), f"#witness EF({GOAL})") == exactly(
        "p >= 0"
    )


def test_extrapolation_ends_a_drift_when_the_parameter_is_bounded():
    bounded = COUNTING.replace("p >= 0", "p >= 0 & p <= 1")
    assert answer(bounded, depth_limit=30)[1] is Soundness.UNDER
    assert answer(bounded, depth_limit=30, extrapolation="M") == exactly("p = 0 OR p = 1")


def test_the_integer_hull_says_that_it_is_one():
    result = solve(
        model("loc l: invariant True when 2*p >= 1 goto goal;"), f"#synth EF({GOAL})", integer_hull=True
    )
    assert result.integers_only
    assert inline_text(result.good.region, result.parameters) == "p >= 1"


def test_a_global_time_that_is_read_cannot_be_ignored():
    with pytest.raises(UsageError, match="global_time"):
        answer(COUNTING.replace(" y", " global_time"), global_time_in_comparison=False)


def test_states_that_cannot_lead_to_the_target_are_left_out():
    text = model(
        "loc l: invariant True when p = 1 goto goal; when True goto m;"
        " loc m: invariant True when True do {n := n + 1} goto m;"
    )
    result = solve(text, f"#synth EF({GOAL})")
    assert (result.termination, result.statistics.states) == (REGULAR, 2)


def test_a_long_chain_keeps_its_answer_while_old_zones_are_freed():
    steps = [
        f"loc {'l' if n == 0 else f'l{n}'}: invariant x <= {n} when x = {n} goto l{n + 1};"
        + (f" when x = p & x >= {n} goto goal; when True goto l{n - 1};" if n % 300 == 299 else "")
        for n in range(900)
    ]
    assert answer(model(" ".join(steps) + " loc l900: invariant True")) == exactly(
        "p = 299 OR p = 599 OR p = 899"
    )


def test_the_scout_finds_a_deep_target_behind_wide_layers():
    counters = range(5)
    text = """var p : parameter; automaton a actions: finish;
        loc l: invariant True when True sync finish goto goal; loc goal: invariant True end"""
    for counter in counters:
        text += f" automaton c{counter} actions: finish;"
        text += "".join(f" loc s{n}: invariant True when True goto s{n + 1};" for n in range(4))
        text += " loc s4: invariant True when True sync finish goto s4; end"
    places = "".join(f", loc[c{counter}] := s0" for counter in counters)
    text += f" init := {{ discrete = loc[a] := l{places}; continuous = p >= 0; }} end"
    assert answer(text) == exactly("p >= 0")
    assert solve(text, f"#synth EF({GOAL})").statistics.states < 5**5 // 10


DRIFT = "loc l: invariant x <= 1 when x = 1 do {x := 0} goto l;"


def test_an_endless_search_ends_once_the_open_valuations_are_excluded():
    text = model(f"{DRIFT} when y = 100 & p <= 5 goto goal;")
    assert answer(text) == exactly("0 <= p <= 5")
    assert solve_within(500, text, f"#synth EF({GOAL})", reductions=False).good.soundness is Soundness.UNDER


def test_exclusion_does_not_end_a_search_that_has_more_to_find():
    text = model(f"{DRIFT} when x = 0 & y = p goto goal;")
    result = solve_within(600, text, f"#synth EF({GOAL})")
    assert (result.good.soundness, result.good.region.has_point([200])) == (Soundness.UNDER, True)


def test_the_integer_hull_is_not_taken_under_a_projection():
    text = model("loc l: invariant True when 2*p >= 1 goto goal;")
    result = solve(text, f"#synth EF({GOAL}); projectresult(p)", integer_hull=True)
    assert (result.integers_only, inline_text(result.good.region, ["p"])) == (False, "p >= 1/2")
    assert "-ih" in result.warnings[0]
