"""Models, properties and results, as a Python program uses them."""

import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from xml.etree import ElementTree

import pytest

from imitpy import (
    EvaluationError,
    FileError,
    ImitpyError,
    Model,
    ModelError,
    ParseError,
    Property,
    Region,
    Result,
    Soundness,
    UsageError,
)
from tests.cli.support import BOILS, ENDLESS_SEARCH, ENDLESS_WHILE, KETTLE, REACHES, save, trapped

MODEL = Model.parse(KETTLE)
ANSWER = Region.parse("p >= 2 & p >= q & q >= 0")


def test_files_and_texts_give_one_answer(tmp_path):
    model, question = (tmp_path / name for name in save(tmp_path))
    result = Model.read(model).analyse(Property.read(question))
    assert result.region == result.good == MODEL.analyse("#synth EF(loc[kettle] = boiled)").region == ANSWER
    assert (result.soundness, result.termination, result.bad) == (
        Soundness.EXACT,
        "regular termination",
        None,
    )
    assert (MODEL.parameters, MODEL.clocks, MODEL.automata) == (
        ("p", "q"),
        ("x",),
        {"kettle": ("heating", "boiled")},
    )


def test_fixing_and_bounding_give_new_models():
    shaped = MODEL.fix(q="5/2").bound(p=(None, 4))
    assert shaped.analyse(BOILS).region == Region.parse("2*p >= 5 & p <= 4 & 2*q = 5")
    assert MODEL.bound(q=(1, None)).analyse(BOILS).region == ANSWER & Region.parse("q >= 1")
    assert MODEL.analyse(BOILS).region == ANSWER


def test_a_parameter_that_only_the_property_reads_can_be_fixed():
    model = Model.parse(KETTLE.replace("p, q :", "p, q, d :")).fix(d=3)
    assert model.analyse(BOILS).region == ANSWER
    timed = model.analyse("#synth EF_[0, d] loc[kettle] = boiled")
    assert timed.region == ANSWER & Region.parse("d = 3 & q <= 3")


@pytest.mark.parametrize(
    ("kind", "complaint", "mistake"),
    [
        (FileError, "not found", lambda: Model.read("no such file.imi")),
        (ParseError, "<model>:1:", lambda: Model.parse("var x clock;")),
        (ModelError, "<property>:1:25", lambda: MODEL.analyse("#synth EF(loc[kettle] = boilde)")),
        (
            EvaluationError,
            "<model>:9:",
            lambda: Model.parse(trapped("when True do { n := 1 / n }")).analyse(REACHES),
        ),
        (UsageError, "not among the parameters", lambda: MODEL.fix(x=1)),
        (UsageError, 'write "0.1"', lambda: MODEL.fix(p=0.1)),
        (UsageError, "must be a pair", lambda: MODEL.bound(p=3)),
        (UsageError, "Property.read", lambda: MODEL.analyse("m.imiprop")),
        (UsageError, "unknown option `timeout`", lambda: MODEL.analyse(BOILS, timeout=3)),
        (UsageError, "one of Nomerge", lambda: MODEL.analyse(BOILS, merge="yes")),
        (UsageError, "whole number", lambda: MODEL.analyse(BOILS, depth_limit=2.5)),
        (UsageError, "seconds", lambda: MODEL.analyse(BOILS, time_limit=float("nan"))),
        (UsageError, "True or False", lambda: MODEL.analyse(BOILS, reductions="no")),
    ],
)
def test_mistakes_raise_errors_that_pickle(kind, complaint, mistake):
    with pytest.raises(kind, match=complaint) as caught:
        mistake()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.diagnostics, copy.category) == (caught.value.diagnostics, caught.value.category)


def test_options_reach_the_engine():
    result = Model.parse(ENDLESS_SEARCH).analyse(REACHES, depth_limit=2, merge="Nomerge", time_limit=None)
    assert result.region == Region.parse("p >= 5") and result.soundness is Soundness.UNDER
    assert result.termination.startswith("depth limit")


@pytest.mark.parametrize("text", [ENDLESS_WHILE, ENDLESS_SEARCH], ids=["while", "search"])
def test_the_time_limit_holds_in_any_thread(text):
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(Model.parse(text).analyse, REACHES, time_limit=0.2).result()
    assert (result.termination, result.soundness) == ("time limit", Soundness.UNDER)
    assert result.region <= Region.parse("p >= 5")


def test_progress_is_reported_and_may_end_the_analysis():
    seen = []

    def watch(statistics):
        seen.append(statistics)
        if len(seen) == 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        Model.parse(ENDLESS_SEARCH).analyse(REACHES, progress=watch)
    assert seen[0].states < seen[1].states


def test_analyses_in_threads_do_not_disturb_each_other():
    model = Model.parse(ENDLESS_SEARCH)

    def run(depth):
        result = model.bound(p=(None, depth)).analyse(REACHES, depth_limit=depth, merge="Nomerge")
        return result.region, result.statistics.states

    depths = range(200, 208)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, depths)) == [(Region.parse(f"p >= 5 & p <= {d}"), d + 1) for d in depths]


def test_models_properties_and_results_pickle():
    model, question = pickle.loads(pickle.dumps((MODEL.fix(q=0), Property.parse(BOILS))))
    result = pickle.loads(pickle.dumps(model.analyse(question)))
    assert (result.region, result.soundness) == (Region.parse("p >= 2 & q = 0"), Soundness.EXACT)


@pytest.mark.parametrize("name", ["r.res", "r.json"])
def test_results_are_written_and_read(tmp_path, name):
    MODEL.analyse(BOILS).write(tmp_path / name)
    assert (tmp_path / name).read_text().startswith("{") == name.endswith(".json")
    result = Result.read(tmp_path / name)
    assert (result.region, result.soundness, result.statistics.states) == (ANSWER, Soundness.EXACT, 2)


def test_reading_a_failed_run_raises_its_error(tmp_path):
    from imitpy.results.formats.res_writer import res_text
    from imitpy.results.result import Origin

    (tmp_path / "r.res").write_text(res_text(ModelError("wrong"), Origin()))
    with pytest.raises(ImitpyError, match="invalid model"):
        Result.read(tmp_path / "r.res")


def test_minimal_time():
    assert MODEL.analyse("#synth EFtmin(loc[kettle] = boiled)").minimal_time == 2
    assert MODEL.analyse(BOILS).minimal_time is None


def test_a_cartography_has_tiles_and_no_region():
    result = MODEL.analyse("#synth BCcover(p = 0..3 & q = 0..3)")
    assert len(result.tiles) > 1 and all(point in tile.region for point, tile in result.tiles)
    with pytest.raises(UsageError, match="tiles"):
        _ = result.region


def test_notebooks_show_pictures_where_the_tools_are_there(monkeypatch):
    assert ("<img" in MODEL._repr_html_()) == bool(shutil.which("dot"))
    assert ("<img" in MODEL.analyse(BOILS)._repr_html_()) == bool(find_spec("matplotlib"))
    monkeypatch.setenv("PATH", "")
    assert "<img" not in MODEL._repr_html_()


def test_notebooks_show_users_text_as_text(tmp_path):
    model = Model.read(tmp_path / save(tmp_path, name="<script>&")[0])
    for shown, content in ((model, "p, q"), (model.analyse(BOILS), "p >= 2")):
        table = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
        assert table.find(".//script") is None
        assert "<script>&.imi" in "".join(table.itertext()) and content in "".join(table.itertext())
