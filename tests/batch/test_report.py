import csv
import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import compare_heuristics
import pytest

from imitpy.batch import plots
from imitpy.batch.records import Record, csv_line, json_line, read_records
from imitpy.batch.summary import Figures, Study
from imitpy.cli import report
from imitpy.errors import ParseError
from tests.batch.helpers import manifest, model, res, write

SAMPLE = Path(__file__).with_name("records-1.jsonl")


def record(pair, heuristic, seconds, states, merges=0, outcome="ok", **fields):
    return Record(
        id=pair,
        digest=pair,
        heuristic=heuristic,
        outcome=outcome,
        seconds=seconds + 1,
        analysis_seconds=seconds,
        states=states,
        merges=merges,
        timeout=20,
        **fields,
    )


RECORDS = [
    record("merging", "OQM", 1, 50, merges=7),
    record("merging", "Nomerge", 4, 100),
    record("plain", "OQM", 3, 10),
    record("plain", "Nomerge", 2, 10),
    record("hard", "OQM", 5, 30, merges=1),
    record("hard", "Nomerge", 19, 999, outcome="timeout"),
    record("hopeless", "OQM", 19, 999, outcome="timeout"),
    record("hopeless", "Nomerge", 0, None, outcome="crash"),
    record("alone", "OQM", 1, 1),
]


def reported(folder, capsys, records, *flags, code=0):
    write(folder, {"records.jsonl": "".join(map(json_line, records))})
    assert report.main([str(folder), *map(str, flags)]) == code
    return capsys.readouterr().out


def test_the_figures_are_those_of_the_papers_table():
    study = Study.of(RECORDS)
    assert (study.heuristics, len(study.pairs), study.incomplete) == (("Nomerge", "OQM"), 4, 1)
    assert study.times()["Nomerge"] == pytest.approx(Figures(1, 26 / 3, 12, 2, 4, 1, 1, 1))
    assert study.times()["OQM"] == pytest.approx(Figures(2, 3, 3, 3, 3, 2 / 3, 0.25, 1.5))
    assert study.states() == {
        "Nomerge": Figures(1, 55, 100, 10, 55, 1, 1, 1),
        "OQM": Figures(2, 30, 50, 10, 30, 0.75, 0.5, 1),
    }
    assert (
        Study.of(RECORDS, ["OQM", "Nomerge"], whole_process=True).times()["Nomerge"].normalised_no_merge
        == 0.75
    )


def test_a_quick_crash_is_no_win():
    crashed = replace(record("a", "OQM", 0, None, outcome="crash"), timeout=None)
    figures = Study.of([record("a", "Nomerge", 9, 5), crashed]).times()["OQM"]
    assert (figures.wins, figures.mean) == (0, 9)


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_each_format_has_the_rows(tmp_path, capsys, format):
    text = reported(tmp_path, capsys, RECORDS, "--format", format)
    rows = [line.translate(str.maketrans("", "", "|&\\{}")).split() for line in text.splitlines()]
    assert ["OQM", "3", "2", "3.00", "3.00", "3.00", "3.00", "0.67", "0.25", "1.50"] in rows
    assert ["OQM", "2", "30", "50", "10", "30", "0.75", "0.50", "1.00"] in rows


def test_exact_answers_that_differ_are_flagged(tmp_path, capsys):
    answers = {
        "Nomerge": ("p >= 2", "exact"),
        "OQM": ("p > 2 OR p = 2", "exact"),
        "OVM": ("p >= 5", "possible under-approximation"),
        "RVM": ("p > 2", "exact"),
    }
    write(tmp_path, {f"{name}.res": res(*answer) for name, answer in answers.items()})
    records = [record("a", name, 1, 1, soundness=answers[name][1], result=f"{name}.res") for name in answers]
    assert "Exact answers agree on the 1 pair" in reported(tmp_path, capsys, records[:3])
    text = reported(tmp_path, capsys, records, code=1)
    assert "EXACT ANSWERS DIFFER" in text
    assert "a: A is Nomerge, OQM; B is RVM" in text
    (tmp_path / "RVM.res").unlink()
    assert "Not compared: 1 exact answer" in reported(tmp_path, capsys, records)


HOSTILE = "[x] | <b>*é*</b> \\input{x} 100% $_ #&~^\n日"


def test_names_stay_text_in_markdown(tmp_path, capsys):
    text = reported(tmp_path, capsys, [record("a", HOSTILE, 1, 1)], "--format", "markdown")
    assert r"| \[x\] \| \<b\>\*é\*\</b\> \\input{x} 100% \$\_ \#\&\~^\\n日 |" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles_whatever_the_names(tmp_path, capsys):
    odd = record(HOSTILE, HOSTILE, 1, 1, imitator_outcome="ok", imitator_seconds=8, agreement="different")
    text = reported(tmp_path, capsys, [odd], "--format", "latex", code=1)
    assert "is 4.00" in text
    write(tmp_path, {"page.tex": "\\documentclass{article}\\begin{document}\n" + text + "\\end{document}"})
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "page"]
    subprocess.run(command, cwd=tmp_path, check=True, stdin=subprocess.DEVNULL)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", 'a",=1'])
def test_a_csv_cell_is_never_a_formula(name):
    [row] = csv.reader([csv_line(record(name, "OQM", 1, 1, options=("-ih",)))])
    assert row[1].lstrip("'") == name.encode("unicode_escape").decode()
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)


def test_the_plots_show_the_times(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    study = Study.of(RECORDS)
    curves = {line.get_label(): list(line.get_ydata()) for line in plots.cactus(study).lines}
    assert curves == {"Nomerge": [2, 4], "OQM": [1, 3, 5]}
    points = [line.get_xydata().tolist() for line in plots.scatter(study, "Nomerge", "OQM").lines[:3]]
    assert points == [[[4, 1]], [[2, 3]], [[20, 5]]]
    reported(tmp_path, capsys, RECORDS, "--cactus", tmp_path / "c.svg", "--scatter", tmp_path / "s.png")
    assert "<svg" in (tmp_path / "c.svg").read_text()
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


def test_records_of_the_first_format_still_open(capsys):
    """The sample is never to be written again: it stands for the files that users keep."""
    records = {record.key: record for record in read_records(SAMPLE)}
    boxes = records["five-boxes", "OQM"]
    assert (boxes.outcome, boxes.soundness, boxes.states, boxes.merges) == ("ok", "exact", 6, 1)
    assert (boxes.options, boxes.timeout) == (("-heuristic", "OQM"), 2)
    assert records["termination", "Nomerge"].outcome == "timeout"
    assert report.main([str(SAMPLE)]) == 0
    assert "3 pairs under 2 heuristics" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 2}, "has version 2"), ({"states": "many"}, "`states`"), ({"id": None}, "`id` is missing")],
)
def test_a_record_that_is_not_understood_is_refused(tmp_path, change, message):
    entry = json.loads(json_line(RECORDS[0])) | {"a later field": 1}
    write(tmp_path, {"records": f"{json.dumps(entry)}\n{json.dumps(entry | change)}\n"})
    with pytest.raises(ParseError, match=f":2: error: .*{message}"):
        read_records(tmp_path / "records")


def test_the_comparison_script_rewrites_only_its_part_of_the_page(tmp_path, monkeypatch):
    monkeypatch.setattr(compare_heuristics, "HEURISTICS", compare_heuristics.PAPER_COLUMNS)
    page = "before\n<!-- heuristics:begin -->\nstale\n<!-- heuristics:end -->\nafter\n"
    write(tmp_path, {"a.imi": model(), "page.md": page})
    cases = manifest(tmp_path, ("again", "a.imi", "-no-cumulative-pruning"), ("a", "a.imi"))
    flags = [
        "--out",
        tmp_path / "out",
        "--page",
        tmp_path / "page.md",
        "--limit",
        60,
        "--jobs",
        1,
    ]
    assert compare_heuristics.main([str(word) for word in (cases, *flags)]) == 0
    text = (tmp_path / "page.md").read_text()
    assert text.startswith(page[: page.index("stale")])
    assert text.endswith("one.\n<!-- heuristics:end -->\nafter\n")
    assert "stale" not in text
    assert "| pairs finished | imitpy | 1 | 1 | 1 | 1 |" in " ".join(text.split())
    assert "| mean time, s | paper | 10.0 | 5.47 | 4.56 | 3.77 |" in " ".join(text.split())
