"""Certificates through the API."""

import pickle
import subprocess
import sys

import pytest

from imitpy import CertificateError, Model, Region, UsageError
from tests.cli.support import BOILS, KETTLE

DRIFTING = """
var x, y : clock; p : parameter;
automaton a
loc run: invariant x <= 1
    when x = 1 do {x := 0} goto run;
    when y < x + p goto bad;
    when y = -1 goto bad;
loc bad: invariant True
end
init := { discrete = loc[a] := run; continuous = x = 0 & y = 0 & p >= -1; } end
"""


def test_a_certificate_proves_the_answer_for_its_model_alone(tmp_path):
    model, path, seen = Model.parse(KETTLE), tmp_path / "a.cert", []
    result = pickle.loads(pickle.dumps(model.analyse(BOILS, certificate=True)))
    result.write_certificate(path)
    safe = model.verify(BOILS, path, progress=lambda *counts: seen.append(counts))
    assert safe == Region.parse("0 <= p < 2 & q >= 0 OR 0 <= p < q") and seen == [(1, 1)]
    with pytest.raises(CertificateError, match="heating -> boiled"):
        Model.parse(KETTLE.replace("x >= 2", "x >= 1")).verify(BOILS, path)


def test_a_search_that_only_a_shortcut_ends_is_certified(tmp_path):
    model, question = Model.parse(DRIFTING), "#synth AGnot(loc[a] = bad)"
    assert model.analyse(question, states_limit=200).termination == "states limit"
    model.analyse(question, certificate=True).write_certificate(tmp_path / "a.cert")
    assert model.verify(question, tmp_path / "a.cert") == Region.parse("-1 <= p <= 0")


def test_a_clock_that_comparisons_ignore_is_left_out(tmp_path):
    text = DRIFTING.replace("x, y :", "x, y, global_time :").replace("x := 0", "x := 0; y := 0")
    model, question = (
        Model.parse(text.replace("p >= -1", "p >= -1 & global_time = 0")),
        "#synth EF(loc[a] = bad)",
    )
    result = model.analyse(question, certificate=True, reductions=False, global_time_in_comparison=False)
    result.write_certificate(tmp_path / "a.cert")
    assert model.verify(question, tmp_path / "a.cert") == Region.parse("-1 <= p <= 0")


def test_a_result_without_one_says_why(tmp_path):
    model = Model.parse(DRIFTING)
    with pytest.raises(UsageError, match="cut short: states limit"):
        model.analyse("#synth EF(False)", certificate=True, states_limit=5).write_certificate(tmp_path / "a")
    with pytest.raises(UsageError, match="certificate=True"):
        Model.parse(KETTLE).analyse(BOILS).write_certificate(tmp_path / "a")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("question", "name"),
    [
        ("#exemplify EF(loc[kettle] = boiled)", "`#exemplify`"),
        ("#synth EF_[0, 3](loc[kettle] = boiled)", "a timed `EF`"),
        ("#synth E (True) U (loc[kettle] = boiled)", "`EU`"),
    ],
)
def test_other_questions_are_refused_by_name(question, name):
    with pytest.raises(UsageError, match=name):
        Model.parse(KETTLE).analyse(question, certificate=True)


def test_nothing_of_certificates_is_loaded_unless_asked_for():
    script = f"""
import sys, imitpy
imitpy.Model.parse({KETTLE!r}).analyse({BOILS!r})
print([name for name in sys.modules if "certif" in name.partition("imitpy")[2] or name == "z3"])
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
