"""`imitpy migrate` on files and folders."""

import pytest

from imitpy.checking.load import load
from imitpy.cli.migrate import main
from tests.migrate.samples import LAMP_2_12, LAMP_3_4

MAIN = 'var x, y : clock;\n#include "{}";\ninit := loc[a] = l;\n#include "m.imiprop";\nend\n'
PART = "automaton a synclabs: go; loc l: while True wait when True sync go do {x' = 0} goto l; end\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(contents):
        for name, content in contents.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    return write


def tree_of(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_folder_keeps_its_structure_and_a_bad_file_stops_nothing(files, tmp_path, capsys):
    files(
        {"old/a/bad.imi": b"\0\1\2", "old/a/lamp.imi": LAMP_2_12, "old/b/new.imi": LAMP_3_4, "old/README": ""}
    )
    before = tree_of(tmp_path / "old")
    assert main(["old", "--out", "new"]) == 1
    out, err = capsys.readouterr()
    assert out.splitlines() == [
        "refused   old/a/bad.imi",
        "migrated  old/a/lamp.imi -> new/a/lamp.imi, new/a/lamp.imiprop",
        "unchanged old/b/new.imi -> new/b/new.imi",
        "1 migrated, 1 unchanged, 1 refused",
    ]
    assert "binary file" in err
    assert tree_of(tmp_path / "old") == before
    assert main(["new", "--out", "again", "--from", "2.12"]) == 0
    assert tree_of(tmp_path / "again") == tree_of(tmp_path / "new")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_outputs_are_utf_8_with_line_feeds(files, tmp_path, encoding):
    files({"lamp.imi": f"-- é\n{LAMP_2_12}".replace("\n", "\r\n").encode(encoding)})
    assert main(["lamp.imi", "--out", "new"]) == 0
    assert (tmp_path / "new/lamp.imi").read_bytes() == f"(* é *)\n{LAMP_3_4}".encode()


def test_check_shows_a_diff_and_writes_nothing(files, tmp_path, capsys):
    files({"lamp.imi": LAMP_2_12})
    assert main(["--check", "lamp.imi", "--out", "new"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert {"-synclabs: press;", "+actions: press;", "+++ new/lamp.imiprop"} <= set(lines)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("source", "part", "place"),
    [
        ("old/m.imi", "parts/a.imi", "parts/a.imi"),
        ("old", "parts/a.imi", "parts/a.imi"),
        ("old/m.imi", "../shared/a.imi", "included/a.imi"),
    ],
)
def test_included_files_are_migrated_with_their_model(files, tmp_path, source, part, place):
    goal = "-- goal\nproperty := unreachable loc[a] = l;"
    files({"old/m.imi": MAIN.format(part), f"old/{part}": PART, "old/m.imiprop": goal})
    assert main([source, "--out", "new"]) == 0
    assert set(tree_of(tmp_path / "new")) == {"m.imi", "m.imiprop", place}
    assert (tmp_path / "new/m.imiprop").read_text() == "(* goal *)\n\nproperty := #synth AGnot(loc[a] = l);\n"
    assert [automaton.name for automaton in load("new/m.imi", "new/m.imiprop").network.automata] == ["a"]


def test_two_outside_includes_of_one_name_stay_two_files(files, tmp_path):
    model = 'var x : clock; #include "../1/p.imi"; #include "../2/p.imi"; init := loc[a] = l & loc[b] = l;'
    files({"old/m.imi": model, "1/p.imi": PART, "2/p.imi": PART.replace("automaton a", "automaton b")})
    assert main(["old", "--out", "new"]) == 0
    assert [automaton.name for automaton in load("new/m.imi").network.automata] == ["a", "b"]


def test_an_include_that_was_ignored_stays_ignored(files, tmp_path):
    files({"m.imi": f'#include "none.imi";\n{LAMP_2_12}'})
    assert main(["m.imi", "--out", "new"]) == 0
    assert (tmp_path / "new/m.imi").read_text() == f'(* #include "none.imi"; *)\n{LAMP_3_4}'


def test_an_output_folder_inside_the_sources_is_not_read(files, tmp_path):
    files({"lamp.imi": LAMP_2_12})
    assert main([".", "--out", "new"]) == main([".", "--out", "new"]) == 0
    assert set(tree_of(tmp_path / "new")) == {"lamp.imi", "lamp.imiprop"}


@pytest.mark.parametrize(
    ("contents", "argv", "reason"),
    [
        ({}, ["lamp.imi", "--out", "."], "is a source"),
        (
            {"b/lamp.imi": f"(* other *){LAMP_2_12}"},
            ["lamp.imi", "b/lamp.imi", "--out", "new"],
            "another lamp.imi",
        ),
        ({"lamp.pi0": "other = 1"}, [".", "--out", "new"], "parameter `delay`"),
        ({"lamp.pi0": "\ndelay = x"}, [".", "--out", "new"], "lamp.pi0:2:9: error: expected a number"),
        ({"q.imiprop": "#synth EF(loc[lamp] = of)"}, [".", "--out", "new"], "fits no model"),
        ({"x.imi": "var", "x.v0": "p = 1"}, [".", "--out", "new"], "its model, ./x.imi, is refused"),
        ({"x.imi": 'var\n#include "y.imi";', "y.imi": "?"}, [".", "--out", "new"], "it is a part of ./x.imi"),
        ({"x.imi": 'var\n#include "x.imi";'}, ["x.imi", "--out", "new"], "cycle"),
        ({"other.pi0": "-- nothing"}, ["other.pi0", "--out", "new"], "no parameter a value"),
        ({"x.imi": 'var #include "y.imi";', "y.imi": 'var #include "x.imi";'}, [".", "--check"], "cycle"),
        ({"new": ""}, ["lamp.imi", "--out", "new"], "cannot make its folder"),
        ({}, ["missing.imi", "--out", "new"], "model file not found"),
        ({"empty/README": ""}, ["empty", "--out", "new"], "found no .imi"),
    ],
)
def test_refusals(files, tmp_path, capsys, contents, argv, reason):
    files({"lamp.imi": LAMP_2_12, **contents})
    assert main(argv) == 1
    assert reason in capsys.readouterr().err
    assert (tmp_path / "lamp.imi").read_text() == LAMP_2_12


@pytest.mark.parametrize("argv", [["lamp.imi"], ["--out", "new"], ["lamp.imi", "--check", "--from", "2"]])
def test_a_wrong_command_line(argv, capsys):
    assert main(argv) == 2
    assert "usage: imitpy migrate" in capsys.readouterr().err
