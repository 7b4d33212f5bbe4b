"""What each old construct becomes."""

import pytest

from tests.migrate.samples import LAMP_2_12, LAMP_3_4, migrated, outputs, plan


def model(guard="True", updates="", declarations="", start="", rest=""):
    return (
        f"var x : clock; i : discrete; p : parameter; {declarations}\n"
        f"automaton a synclabs: go; loc l: invariant True when {guard} sync go do {{{updates}}} goto l; end\n"
        f"init := loc[a] = l {start};\n{rest}\n"
    )


def test_a_whole_model_keeps_its_comments_and_layout(tmp_path):
    assert outputs(tmp_path, {"lamp.imi": LAMP_2_12}) == {
        "lamp.imi": LAMP_3_4,
        "lamp.imiprop": "property := #synth AGnot(loc[lamp] = dim);\n\nprojectresult(delay);\n",
    }


@pytest.mark.parametrize("version", [None, "2.12", "3.3"])
def test_a_second_migration_changes_nothing(tmp_path, version):
    assert migrated(tmp_path, LAMP_3_4, version) == LAMP_3_4


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"updates": "x'=0, i = 1"}, "{x:=0, i := 1}"),
        ({"updates": "x' := 0,"}, "{x := 0,}"),
        (
            {"updates": "if <>(i > 0) then (i := 1) else x := 0 end"},
            "if not(i > 0) then i := 1 else x := 0 end",
        ),
        ({"updates": "i := i / 2/3"}, "i := i / (2/3)"),
        ({"updates": "i := 1/2/3"}, "i := 1/2/3"),
        ({"guard": "x - p <-1"}, "x - p < -1"),
        ({"guard": "& x > 0 & & x < 1"}, "& x > 0 & x < 1"),
        ({"guard": "x-(-1) > ((2*p)) & i > (1)"}, "x- -1 > 2*p & i > (1)"),
        ({"guard": "x > -1/2p"}, "x > -1/2*p"),
        ({"declarations": "c = 1 + 2 * 3 : constant;"}, "c = (1 + 2) * 3"),
        ({"declarations": "c = 2 * 3 + 1/2 : constant;"}, "c = 2 * 3 + 1/2"),
        (
            {"start": "& (i = 1/2 & (x = 0))"},
            "{ discrete = loc[a] := l, i := 1/2, ; continuous = & x = 0 ; }",
        ),
        ({"rest": "end reach(init);"}, "end (* reach(init); *)"),
        ({"rest": "projectresult(p)"}, "(* projectresult(p) *)"),
        ({"guard": "flow > to", "declarations": "flow, to, to_ : clock;"}, "when flow_ > to__ "),
    ],
)
def test_constructs_of_2_12(tmp_path, parts, expected):
    assert expected in migrated(tmp_path, model(**parts), "2.12")


def test_initially_goes_with_all_that_it_holds(tmp_path):
    text = model().replace("go;", "go; initially l & x = 1/2 p;")
    assert "actions: go; loc l:" in migrated(tmp_path, text)


def test_functions_of_3_3(tmp_path):
    old = "fn f(n : int) : int begin let m : int = n + 1 in i = 2; m * 2 end"
    new = "fn f(n : int) : int begin var m : int = n + 1; i := 2; return m * 2 end"
    assert new in migrated(tmp_path, model(declarations=old))


def test_a_function_named_like_a_later_built_in(tmp_path):
    text = model(updates="i := mod(i)", declarations="fn mod(r : rat) : rat begin r end")
    assert "i := mod_(i)" in migrated(tmp_path, text)


def test_seq_then(tmp_path):
    assert "{i := 1; i := i + 1; x := i}" in migrated(
        tmp_path, model(updates="seq i := 1; i := i + 1 then x := i end")
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("unreachable loc[a] = l & i in [1 .. 2] or i > 3", "AGnot(loc[a] = l & i in [1 .. 2] or i > 3)"),
        ("unreachable loc[a] = l; minimize(p)", "EFpmin(loc[a] = l, p)"),
        ("unreachable loc[a] = l; maximize(p);", "EFpmax(loc[a] = l, p)"),
        ("go within 2 * p;", "pattern(go within 2 * p)"),
        ("always sequence go, go;", "pattern(always sequence go, go)"),
    ],
)
def test_inline_properties(tmp_path, old, new):
    files = outputs(tmp_path, {"m.imi": model(rest=f"property := {old}")})
    assert files["m.imiprop"] == f"property := #synth {new};\n"
    assert "property" not in files["m.imi"]


def test_valuations_become_properties(tmp_path):
    sources = {"m.imi": model("x = p"), "m.pi0": "-- reference\n& p = 3/2;\n", "wide.v0": "p = 0 .. 4"}
    files = outputs(tmp_path, sources)
    assert files["m-IM.imiprop"] == "(* reference *)\nproperty := #synth IM(\n& p = 3/2;\n);\n"
    assert files["wide-BC.imiprop"] == "property := #synth BCcover(\np = 0 .. 4\n);\n"


def test_divisions_that_3_4_would_misread(tmp_path):
    files = outputs(tmp_path, {"m.pi0": "p = 1/2 & q = 2/0.5 & r = 1/2/3/4"})
    assert "p = 1/2 & q = (2)/0.5 & r = (1)/(2)/(3)/4" in files["m-IM.imiprop"]


def test_an_array_in_a_property_gets_parentheses_once(tmp_path):
    text = "#synth EF(t[0][u[1]] = 1 & (t)[1][0] = 2 & loc[a[0]] = l)"
    new = outputs(tmp_path, {"q.imiprop": text}, "3.3")["q.imiprop"]
    assert new == "#synth EF((t)[0][(u)[1]] = 1 & (t)[1][0] = 2 & loc[a[0]] = l)"


def test_a_valuation_that_is_a_property_already(tmp_path):
    text = "property := #synth IM(p = 1);\n"
    assert outputs(tmp_path, {"m.imi": model("x = p"), "m.pi0": text})["m-IM.imiprop"] == text


def test_keywords_of_properties_are_renamed_in_both_files(tmp_path):
    text = model("x = R & forall = 0", declarations="R, U : parameter; forall : discrete;")
    files = outputs(tmp_path, {"m.imi": text, "q.imiprop": "#synth EFpmin(forall = 0, R)"}, "3.3")
    assert "R__, U : parameter; forall_ : rational;" in files["m.imi"]
    assert files["q.imiprop"] == "#synth EFpmin(forall_ = 0, R__)"


def test_pasted_spaces_become_plain_outside_comments(tmp_path):
    new = migrated(tmp_path, model("x\u00a0> 1 (* 1\u00a0s *)"))
    assert "x > 1 (* 1\u00a0s *)" in new


def refusal(tmp_path, text, version=None):
    (tmp_path / "m.imi").write_text(text)
    [entry] = plan([str(tmp_path / "m.imi")], None, version)
    assert not entry.outputs
    return "\n".join(reason.render() for reason in entry.reasons)


def test_it_asks_for_the_version_only_where_that_matters(tmp_path):
    unclear = model(updates="x := i, i := 7")
    assert "`--from 2.12` or `--from 3.3` or `--from 3.4`" in refusal(tmp_path, unclear)
    assert "{x := i, i := 7}" in migrated(tmp_path, unclear, "3.4")
    assert "{i := 7; x := i}" in migrated(tmp_path, unclear, "3.3")
    assert "{i := 7; x := i}" in migrated(tmp_path, model(updates="x = i, i = 7"))
    assert "{x := i; i := 7}" in migrated(tmp_path, model(updates="x := i; i := 7"), "2.12")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (model("x >", "x' = 0"), "m.imi:2:58: error: expected an expression, but found `sync`"),
        (model("y > 1"), "`y` is not declared"),
        (model(rest="property := go within 1; minimize(p)"), "cannot `minimize` a parameter over a pattern"),
        (model(rest="property := go within 1; property := go within 2"), "only one"),
        ("/* open\n" + model(), "m.imi:1:1: error: this comment is never closed"),
        ("", "no automaton"),
    ],
)
def test_refusals_give_the_reason(tmp_path, text, expected):
    assert expected in refusal(tmp_path, text, "2.12")
