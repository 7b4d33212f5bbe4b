import pytest

from imitpy.errors import UsageError
from imitpy.export.translation import translate
from tests.export.models import loaded, step, translated

MODEL = step("x : clock; p : parameter;", "", "x = p", continuous="x = 0 & p >= 1")
SUFFIXES = {
    "IMI": "-regenerated.imi",
    "imiprop": "-imiprop.imiprop",
    "Uppaal": "-uppaal.xml",
    "Jani": ".jani",
    "HyTech": ".hy",
    "TikZ": ".tex",
    "DOT": ".dot",
}


@pytest.mark.parametrize("target", SUFFIXES)
def test_file_names_are_imitators_and_the_source_name_stays_in_its_comment(target):
    files = translate(target, loaded(MODEL, "#synth EF(True)"), source='dir/a*)\n"<b>.imi').files
    assert list(files) == [SUFFIXES[target]] and "from a_____b_.imi" in files[SUFFIXES[target]]


@pytest.mark.parametrize("target", ["IMI", "Uppaal", "Jani"])
def test_a_value_outside_the_initial_constraint_is_refused(target):
    with pytest.raises(UsageError, match="no initial state has p = 0"):
        translated(target, MODEL, p=0)


def test_a_property_translation_needs_a_property_and_fixes_nothing():
    with pytest.raises(UsageError, match="needs a property"):
        translated("imiprop", MODEL)
    with pytest.raises(UsageError, match="cannot fix a parameter"):
        translated("imiprop", MODEL, "#synth EF(True)", p=1)


@pytest.mark.parametrize("target", ["Jani", "HyTech"])
def test_marks_that_are_left_out_are_named(target):
    text = MODEL.replace("loc l1", "accepting loc l1")
    assert translated(target, MODEL)[1] == ""
    warnings = translated(target, f"uncontrollable actions: ; {text}")[1]
    assert "location as accepting" in warnings and "action as controllable" in warnings
