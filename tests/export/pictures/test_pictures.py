import itertools
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from imitpy.export import graphviz
from imitpy.export.pictures.placement import Box, lay_out
from imitpy.export.translation import translate
from imitpy.model.rewriting import edges_of
from tests.export.imitator.test_imi import RICH
from tests.export.models import loaded, model, translated
from tests.oracle.networks import random_network

needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
needs_latex = pytest.mark.skipif(
    not all(map(shutil.which, ["pdflatex", "pdftotext"])), reason="LaTeX or poppler is not installed"
)


def shown(dot):
    """The lines of text that Graphviz draws."""
    picture = ElementTree.fromstring(graphviz.draw(dot, "svg"))
    return [" ".join(text.text.split()) for text in picture.iter("{http://www.w3.org/2000/svg}text")]


@needs_dot
def test_graphviz_shows_every_part_of_a_model():
    lines = shown(translated("DOT", RICH)[0])
    expected = [
        "one",
        "l0",
        "urgent",
        "stop{x}",
        "flow{y' = -1/2}",
        "& 2 * x + y = q",
        "sync a",
        "y := r / 3",
    ]
    expected += ["uncontrollable actions: b", "w : binary(3) = 0b001", "return -t;", "(ok | i = 1)"]
    assert set(expected) <= set(lines)


@needs_dot
@pytest.mark.parametrize("text", ['a"]; b [label="c', r"\N \l \\", "&lt; <b> {|}", "é" * 9000], ids=range(4))
def test_quoted_text_stays_text(text):
    assert shown(f"digraph {{ a [shape=plain, fontsize=1, label={graphviz.quote(text)}] }}") == [text]


@needs_dot
@pytest.mark.parametrize(("target", "magic"), [("PDF", b"%PDF"), ("PNG", b"\x89PNG"), ("JPG", b"\xff\xd8")])
def test_pictures_are_drawn(target, magic):
    files = translate(target, loaded(RICH), keep_source=target == "PDF").files
    assert files.pop(f"-pta.{target.lower()}").startswith(magic)
    assert list(files) == ["-pta.dot"] * (target == "PDF")


@needs_dot
def test_a_failure_of_graphviz_is_reported():
    with pytest.raises(graphviz.GraphvizError, match=r"`dot` failed: .*syntax error"):
        graphviz.draw("digraph {", "svg")


def test_without_graphviz_the_source_is_kept(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    files, _, failure = translate("PNG", loaded(RICH))
    assert list(files) == ["-pta.dot"] and "drawing a PNG file needs Graphviz" in str(failure)


@needs_latex
def test_a_picture_longer_than_tex_allows_is_scaled_down(tmp_path):
    updates = "; ".join(["n := 1"] * 60)
    places = [
        f"loc l{i}: invariant True when True do {{{updates}}} goto l{min(i + 1, 39)};" for i in range(40)
    ]
    (tmp_path / "model.tex").write_text(translated("TikZ", model("n : int;", "\n".join(places)))[0])
    subprocess.run(["pdflatex", "-interaction=batchmode", "model.tex"], cwd=tmp_path, check=True)
    assert "l39" in subprocess.check_output(["pdftotext", "model.pdf", "-"], cwd=tmp_path, text=True)


@needs_latex
def test_latex_compiles_the_tikz(tmp_path):
    files = translate("TikZ", loaded(RICH.replace("l1", "l_1")), source="50%\\end{a}\n$_.imi").files
    (tmp_path / "model.tex").write_text(files[".tex"])
    subprocess.run(["pdflatex", "-interaction=batchmode", "model.tex"], cwd=tmp_path, check=True)
    assert "Missing character" not in (tmp_path / "model.log").read_text(errors="replace")
    text = subprocess.check_output(["pdftotext", "model.pdf", "-"], cwd=tmp_path, text=True)
    assert all(
        part in text for part in ("l_1", "stop{x}", "queue_push(i, u)", "return -t;", "50__end_a____.imi")
    )


@pytest.mark.parametrize("seed", range(10))
def test_no_two_texts_of_a_layout_overlap(seed):
    automaton = loaded(random_network(seed).text()).network.automata[0]
    places = [Box(30 + 17 * index, 20 + 5 * index, 10) for index in range(len(automaton.locations))]
    labels = [Box(20 + 13 * index, 10 + 7 * (index % 3)) for index, _ in enumerate(edges_of(automaton))]
    centres, routes = lay_out(automaton, places, labels, 12)
    boxes = [(x - b.anchor, y - b.height / 2, b) for (x, y), b in zip(centres, places, strict=True)]
    boxes += [(*route.label, box) for route, box in zip(routes, labels, strict=True)]
    for (x, y, one), (u, v, other) in itertools.combinations(boxes, 2):
        assert x + one.width < u or u + other.width < x or y + one.height < v or v + other.height < y
