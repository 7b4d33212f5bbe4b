import json
import shutil

import pytest

from imitpy.batch import merge_flags
from imitpy.batch.bundle import Bundle
from imitpy.batch.cases import Case, gather, read_manifest
from imitpy.errors import FileError, ImitpyError
from imitpy.explore.heuristics import PAPER_HEURISTICS
from tests.batch.helpers import REACH, model, write


def found(*sources, by_name=False):
    warnings = []
    ids = [case.id for case in gather([str(source) for source in sources], warnings.append, by_name)]
    return ids, [warning.file.rpartition("/")[2] for warning in warnings]


def test_a_property_goes_with_the_models_beside_it_that_it_fits(tmp_path):
    files = {
        "one.imi": model(head='#include "part.imi";'),
        "one-more.imi": model(),
        "part.imi": "var y : clock;",
        "other.imi": model(automaton="b"),
        "one-more-EF.imiprop": REACH,
        "stray.imiprop": REACH.replace("[a]", "[c]"),
        "below/one.imi": model(),
        "below/any.imiprop": REACH,
        "below/._one.imi": "\0",
    }
    write(tmp_path, files)
    assert found(tmp_path) == (
        ["one-more--one-more-EF", "one--one-more-EF", "below/one--any"],
        ["stray.imiprop", "other.imi"],
    )
    assert found(tmp_path, by_name=True)[0] == ["one-more--one-more-EF", "below/one--any"]


def test_a_broken_model_keeps_the_property_named_after_it(tmp_path):
    write(tmp_path, {"broken.imi": "automaton", "broken-EF.imiprop": REACH})
    assert found(tmp_path) == (["broken--broken-EF"], [])


def test_sources_keep_their_ids_apart(tmp_path):
    write(tmp_path, {"x/a.imi": model(), "x/a.imiprop": REACH, "y/a.imi": model(), "y/a.imiprop": REACH})
    x, y = tmp_path / "x", tmp_path / "y"
    assert found(x, y, x)[0] == [f"{x}:a--a", f"{y}:a--a"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_manifest_reads_however_it_is_saved(tmp_path, encoding):
    entries = [
        {"id": "café", "kind": "EF", "inputs": ["m\\a.imi", "p.imiprop"], "options": ["-depth-limit", 3]},
        {"inputs": ["m/a.imi", "p.imiprop"]},
    ]
    text = "\r\n\r\n".join(json.dumps(entry, ensure_ascii=False) for entry in entries)
    (tmp_path / "cases").write_bytes(text.encode(encoding))
    inputs = tmp_path / "m/a.imi", tmp_path / "p.imiprop"
    assert read_manifest(tmp_path / "cases") == [
        Case("café", inputs, ("-depth-limit", "3")),
        Case("m/a--p", inputs),
    ]


@pytest.mark.parametrize("text", ['[\n  {"inputs": ["a.imi"]}\n]', '# off\n// too\n{"inputs": ["a.imi"]}'])
def test_a_manifest_may_be_an_array_or_have_comment_lines(tmp_path, text):
    write(tmp_path, {"cases": text})
    assert read_manifest(tmp_path / "cases") == [Case("a", (tmp_path / "a.imi",))]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"inputs": ["b.imi"],}', ":2:.*one JSON object on each line"),
        ('["b.imi"]', ":2: error: expected an object"),
        ('{"inputs": "b.imi"}', "`inputs` must be a list"),
        ('{"id": "b"}', "`inputs` must list a model"),
        ('{"inputs": ["b.imi"], "flags": ["-ih"]}', "unknown field `flags`: write `options`"),
        ('{"inputs": ["b\\u0000"]}', "holds a character"),
        ('{"inputs": ["b.imi"], "from": "1.0"}', "`from` must be"),
        ('{"inputs": ["a.imi"]}', "an earlier case has the id `a`"),
    ],
)
def test_a_mistake_in_a_manifest_is_placed(tmp_path, line, message):
    write(tmp_path, {"cases": '{"inputs": ["a.imi"]}\n' + line})
    with pytest.raises(ImitpyError, match=message):
        read_manifest(tmp_path / "cases")


def test_a_snapshot_follows_includes_and_not_the_folder(tmp_path):
    files = {
        "old/m/a.imi": '#include "../lib/b.imi"; (* #include "c.imi"; *)',
        "old/lib/b.imi": '#include "c.imi"; #include "../m/a.imi"; #include "absent.imi";',
        "old/lib/c.imi": "",
        "old/m/c.imi": "",
    }
    write(tmp_path, files)
    bundle = Bundle.of([tmp_path / "old/m/a.imi"])
    assert (bundle.inputs, sorted(bundle.files)) == (("m/a.imi",), ["lib/b.imi", "lib/c.imi", "m/a.imi"])
    shutil.move(tmp_path / "old", tmp_path / "new")
    assert Bundle.of([tmp_path / "new/m/a.imi"]).digest() == bundle.digest()
    write(tmp_path, {"new/lib/c.imi": " "})
    assert Bundle.of([tmp_path / "new/m/a.imi"]).digest() != bundle.digest()


def test_an_absolute_include_must_be_the_same_where_the_case_runs(tmp_path):
    write(tmp_path, {"a.imi": f'#include "{tmp_path}/b.imi";', "b.imi": "here"})
    bundle = Bundle.of([tmp_path / "a.imi"])
    bundle.unpack(tmp_path / "first")
    write(tmp_path, {"b.imi": "there"})
    with pytest.raises(FileError, match="absolute path"):
        bundle.unpack(tmp_path / "second")


@pytest.mark.parametrize("name", PAPER_HEURISTICS)
def test_a_heuristic_is_known_by_imitators_flags(name):
    flags = merge_flags.for_imitator(["-heuristic", name, "-ih"])
    assert "-heuristic" not in flags
    assert (merge_flags.heuristic_of(flags), merge_flags.without_merge_flags(flags)) == (name, ("-ih",))


def test_merge_flags_have_imitators_defaults():
    assert merge_flags.heuristic_of(["-merge=yes"]) == "OQM"
    assert merge_flags.heuristic_of(["-merge", "reconstruct", "-merge-restart", "on"]) == "RQMr"
    assert merge_flags.heuristic_of(["-merge-restart", "on"]) == "-merge-restart on"
    assert merge_flags.heuristic_of(["-ih"]) == "default"
