"""The output loads in IMITATOR 3.4, or a note says why not."""

import re

import pytest

from tests.migrate.samples import plan


def outcome(tmp_path, start, rest="", declarations=""):
    (tmp_path / "m.imi").write_text(
        f"var x : clock; p, hi, lo, D = 3 : parameter; i, K = 1, N = 5 : discrete; "
        f"M = 2 : constant; {declarations}\n"
        "automaton a synclabs: go; loc l: while x <= p wait {} when i < N sync go do {x' = 0} goto l; end\n"
        f"init := loc[a] = l\n& {start};\n{rest}"
    )
    [entry] = plan([str(tmp_path / "m.imi")], None, "2.12")
    return entry


def constraints(entry):
    return " ".join(re.search(r"continuous =(.*?);", entry.outputs[0].text, re.DOTALL)[1].split())


def cautions(entry):
    return "\n".join(caution.message for output in entry.outputs for caution in output.cautions)


@pytest.mark.parametrize("conjunct", ["K = 1", "N >= 0", "2 * M < N", "-M < 0", "(N = M + 3)", "1/2 M = K"])
def test_a_true_constraint_on_constants_is_dropped(tmp_path, conjunct):
    entry = outcome(tmp_path, f"{conjunct} & p >= 0")
    assert constraints(entry) == "& p >= 0" and not cautions(entry)
    assert [(note.line, "it holds" in note.message) for note in entry.outputs[0].notes] == [(4, True)]


def test_a_false_constraint_on_constants_is_refused(tmp_path):
    [reason] = outcome(tmp_path, "N = 5 & K = 2").reasons
    assert (reason.line, reason.column) == (4, 11) and "no initial state" in reason.message


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("N <= p", "p >= N"),
        ("2 * M > p + x", "p + x < 2 * M"),
        ("0 < hi", "hi > 0"),
        ("K >= i", "K + 0 >= i"),
        ("0 <= p & N + 1 >= p & hi >= 0 & 5 = N", "0 <= p & N + 1 >= p & hi >= 0 & 5 = N"),
        ("D = 3 & D <= p", "D = 3 & D <= p"),
        ("hi = lo & lo <= p", "hi = lo & lo <= p"),
    ],
)
def test_sides_are_swapped_where_that_makes_it_load(tmp_path, old, new):
    entry = outcome(tmp_path, old)
    assert constraints(entry) == f"& {new}" and not cautions(entry)


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        (["hi = lo"], "it removes `lo` as unused"),
        (["hi + 1 >= 3"], "it removes `hi` as unused"),
        (["p / 2 >= 1"], "a number times a name"),
        (["True", "property := unreachable loc[a] = l; projectresult(p, hi)"], "it removes `hi` as unused"),
        (["True", "", "a___b : clock;"], "rename `a___b`"),
    ],
)
def test_what_still_does_not_load_is_named(tmp_path, parts, reason):
    found = cautions(outcome(tmp_path, *parts))
    assert found.startswith("IMITATOR 3.4 will not load this") and reason in found


def test_a_parameter_that_the_property_uses_is_not_missed(tmp_path):
    assert not cautions(outcome(tmp_path, "hi = lo", "property := go within hi;"))
