"""What the checker accepts and what it refuses."""

import json
from pathlib import Path

import pytest

from tests.certificates.proofs import certify, claim, constraint, objection

STORED = Path(__file__).parent / "stored"
GATE = (STORED / "gate.imi").read_text()
SAFETY = "#synth AGnot(loc[train] = crossing & loc[gate] <> down)"
UNCOVERED, REACHED = "a point that no zone covers is reached", "the target is reached"


@pytest.fixture
def document():
    return json.loads((STORED / "gate-1.cert").read_text())


def test_each_zone_is_needed(document):
    for zone in document["zones"]:
        locations, zone["locations"] = zone["locations"], ["dropped"]
        assert UNCOVERED in objection(GATE, SAFETY, document)
        zone["locations"] = locations
    assert objection(GATE, SAFETY, document) is None


def test_no_zone_may_shrink(document):
    cut = constraint(document, ">=", 5, approach=-1)
    for zone in document["zones"]:
        zone["constraints"].append(cut)
        assert UNCOVERED in objection(GATE, SAFETY, document)
        zone["constraints"].pop()


def test_a_zone_may_not_grow_into_danger(document):
    for zone in document["zones"]:
        zone["constraints"] = []
    assert REACHED in objection(GATE, SAFETY, document)


def test_a_safe_set_may_not_take_in_its_border(document):
    claim(document, {"approach": 2, "lowering": 2})
    assert objection(GATE, SAFETY, document).splitlines() == [
        f"the certificate does not hold: {REACHED}",
        "  state:     loc[train] = near, loc[gate] = moving, trains = 1",
        "  edge:      train: near -> crossing (<model>:12:2)",
        "  valuation: approach = 2, lowering = 2",
        "  clocks:    x = 2, y = 2",
    ]


def test_a_zone_for_the_target_covers_nothing(document):
    claim(document, {"approach": 1, "lowering": 2})
    for trains in "12":
        document["zones"].append({"locations": ["crossing", "moving"], "values": [trains], "constraints": []})
    assert REACHED in objection(GATE, SAFETY, document)


def test_a_safe_valuation_must_have_a_run(document):
    claim(document, {"approach": 1, "lowering": 0})
    assert "has no initial state" in objection(GATE, SAFETY, document)


def test_a_smaller_claim_holds(document):
    claim(document, {"approach": 3, "lowering": 2})
    assert objection(GATE, SAFETY, document) is None


def test_hints_decide_nothing(document):
    document["start"] = [1]
    for zone in document["zones"]:
        zone["next"] = [0]
    assert objection(GATE, SAFETY, document) is None
    document["zones"][-1]["constraints"].append(constraint(document, ">", -1))
    assert UNCOVERED in objection(GATE, SAFETY, document)


def test_a_weaker_guard_is_refused(document):
    assert REACHED in objection(GATE.replace("x >= approach", "x >= approach - 1/1000"), SAFETY, document)
    assert UNCOVERED in objection(GATE.replace("trains < 2", "trains < 3"), SAFETY, document)


@pytest.mark.parametrize("question", ["AGnot(loc[train] = crossing)", "AG(trains < 2)", "EF(loc[gate] = up)"])
def test_another_target_is_refused(question, document):
    assert REACHED in objection(GATE, f"#synth {question}", document)


def test_a_clock_cannot_pass_for_a_parameter(document):
    document.update(parameters=["approach", "lowering", "x"], clocks=["y"])
    assert "its parameters are ['approach', 'lowering', 'x']" in objection(GATE, SAFETY, document)


@pytest.mark.parametrize("kind", ["EF", "AGnot"])
def test_a_projection_is_proved_too(kind):
    question = SAFETY.replace("AGnot", kind) + "; projectresult(approach)"
    model = GATE.replace("approach >= 0", "approach >= 0 & lowering <= 3")
    document = certify(model, question)
    assert objection(model, question, document) is None
    if kind == "EF":
        document["outside"] = [[constraint(document, ">", 3, approach=-1)]]
        assert REACHED in objection(model, question, document)
    else:
        document["projection"]["within"] = [[constraint(document, ">=", -1, approach=2)]]
        assert "valuation: approach = 1/2" in objection(model, question, document)


def network(first, second="loc idle: invariant True", actions=("", "")):
    return f"""
    var x, y : clock; p : parameter; n : int; r : rational; a : int array(2);
    automaton one actions: {actions[0]};
    {first}
    loc bad: invariant True
    end
    automaton two actions: {actions[1]};
    {second}
    end
    init := {{
        discrete = loc[one] := start, loc[two] := idle, n := 0, r := 2, a := [0, 0];
        continuous = x = 0 & y = 0 & p >= 0 & p <= 1;
    }} end"""


def via(edge, guard, middle="urgent loc next: invariant True"):
    return f"loc start: invariant True when {edge} goto next; {middle} when {guard} goto bad;"


SYNC = ("go", "go")
# A model, with `@` for a text that makes it safe and for one that does not.
RULES = {
    "urgency": (
        network("loc start: invariant True when x > 0 goto bad;", "@ loc idle: invariant True"),
        "urgent",
        "",
    ),
    "invariant": (network("loc start: invariant x @ p when x >= 1 goto bad;"), "< 1 & x <=", "<="),
    "invariant on entry": (network(via("x = 0", "True", "loc next: invariant x @ 0")), ">", ">="),
    "discrete invariant": (network(via("True do {n := @}", "True", "loc next: invariant n = 1")), "2", "1"),
    "discrete bound": (network(via("x = 0 do {r := @}", "x > 2", "loc next: invariant x <= r")), "2", "3"),
    "stop": (network("loc start: invariant True @ when x > 0 goto bad;"), "stop{x}", "stop{y}"),
    "flow": (network("loc start: invariant True flow{x' = @} when x < 0 goto bad;"), "1/2", "-1/2"),
    "stop beats flow": (
        network("loc start: invariant True flow{x' = 2} when x > 0 goto bad;", "loc idle: invariant True @"),
        "stop{x}",
        "flow{x' = 0}",
    ),
    "the first flow wins": (
        network("loc start: invariant True @ when x > y goto bad;", "loc idle: invariant True flow{x' = 2}"),
        "flow{x' = 1}",
        "",
    ),
    "clock updates in order": (network(via("x = 0 do {@}", "y = 0")), "x := 1; y := x", "y := x; x := 1"),
    "factor": (network(via("y = 1 do {@; x := r * y}", "x > 2")), "r := 2", "r := 3"),
    "divisor": (network(via("y = 1 do {x := y @ r}", "x > 1/2")), "/", "*"),
    "partner's guard": (
        network(via("x < 1 sync go", "True"), "loc idle: invariant True when @ sync go goto idle;", SYNC),
        "y >= 1",
        "y >= p",
    ),
    "partner": (
        network(
            via("True sync go", "True"),
            "loc idle: invariant True @ loc far: invariant True when True sync go goto far;",
            SYNC,
        ),
        "",
        "when True sync go goto idle;",
    ),
    "guards read the source": (
        network(
            via("True sync go do {n := 1}", "True"),
            "loc idle: invariant True when n = @ sync go goto idle;",
            SYNC,
        ),
        "1",
        "0",
    ),
    "automata update in order": (
        network(
            via("x = 0 sync go do {x := 1}", "y = 1"),
            "loc idle: invariant True when True sync go do {y := @} goto idle;",
            SYNC,
        ),
        "x + 1",
        "x",
    ),
    "a way out of a hopeless state": (
        network(via("True", "False goto next; @ when False")),
        "",
        "when True goto bad;",
    ),
    "error in an update": (network(via("x @ 0 do {n := a[n + 2]}", "n = 7")), "<", ">"),
    "error in a guard": (network(via("x @ 0 & a[n + 2] = 0", "n = 7")), "<", ">"),
    "error in a bound": (network(via("x @ 0 & y > rational_of_int(a[n + 2])", "n = 7")), "<", ">"),
    "error in an invariant": (network(via("x @ 0", "n = 7", "loc next: invariant a[n + 2] = 0")), "<", ">"),
    "error beside a false conjunct": (network(via("a[n + 2] = 0 & n = @", "n = 7")), "1", "0"),
    "endless code": (
        network(via("x < 0 do {while n = 0 do n := 0; done} goto next; when @", "True")),
        "False",
        "True",
    ),
}
BAD = "#synth AGnot(loc[one] = bad)"


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("reductions", [True, False])
def test_each_rule_of_a_network_is_kept(rule, reductions):
    model, safe, unsafe = RULES[rule]
    document = certify(model.replace("@", safe), BAD, reductions=reductions)
    document["within"] = [[constraint(document, ">=", p=1), constraint(document, ">=", 1, p=-1)]]
    assert objection(model.replace("@", safe), BAD, document) is None
    found = objection(model.replace("@", unsafe), BAD, document)
    assert found and ("the model's code fails" in found) == rule.startswith("error")


@pytest.mark.parametrize(
    "predicate",
    [
        "loc[one] = start & n = 1",
        "not (loc[one] = next | loc[one] = bad | n = 0)",
        "(loc[one] = start | loc[two] <> idle) & n > 0",
        "not (n = 0 | not (loc[one] = start))",
    ],
)
def test_states_without_hope_need_no_zone(predicate):
    model = network(via("True", "True do {n := n + 1} goto next; when True"))
    document = certify(model, f"#synth EF({predicate})")
    assert [zone["locations"] for zone in document["zones"]] == [["start", "idle"]]
    assert objection(model, f"#synth EF({predicate})", document) is None
    assert UNCOVERED in objection(model, f"#synth EF(({predicate}) | n = 9)", document)


@pytest.mark.parametrize("deadline", ["p", "1/2"])
def test_a_pattern_is_proved_through_its_observer(deadline):
    model = network("loc start: invariant x <= 1/2 when True sync go goto bad;", actions=("go", ""))
    document = certify(model, f"#synth pattern(go within {deadline})")
    assert document["within"] and objection(model, f"#synth pattern(go within {deadline})", document) is None
    assert objection(model, "#synth pattern(go within 1/3)", document)
