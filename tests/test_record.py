"""The lean named tuples and dataclasses behave as the standard ones do."""

from __future__ import annotations

import copy
import dataclasses
import inspect
import pickle

import pytest

from imitpy import Diagnostic, Statistics
from imitpy.record import NamedTuple, record, replace


class Span(NamedTuple):
    """From `start`."""

    start: int
    end: int = 9

    @property
    def length(self):
        return self.end - self.start


@record
class Node:
    name: str
    size: int = 1
    remark: str = ""

    _uncompared = ("remark",)


def test_a_named_tuple():
    span = Span(2)
    assert span == (2, 9) == Span(end=9, start=2) == Span._make([2, 9])
    assert (span.length, span._asdict(), repr(span)) == (7, {"start": 2, "end": 9}, "Span(start=2, end=9)")
    assert span._replace(end=3).length == 1
    assert (Span.__match_args__, Span.__doc__) == (("start", "end"), "From `start`.")
    with pytest.raises(ValueError, match="middle"):
        span._replace(middle=1)
    with pytest.raises(AttributeError):
        span.start = 1
    with pytest.raises(TypeError, match="start"):
        Span()


def test_a_record():
    node = Node("a", remark="one")
    assert node == Node("a", 1, "two") != Node("a", 2) and node != ("a", 1)
    assert len({node, Node("a")}) == 1
    assert (replace(node, size=3).size, replace(node, size=3).remark) == (3, "one")
    with pytest.raises(TypeError, match="colour"):
        replace(node, colour=1)


@pytest.mark.parametrize("value", [Span(1, 2), Node("a", 2), Statistics(states=4)])
def test_copies_are_equal(value):
    for twin in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert type(twin) is type(value) and twin == value


def test_the_public_records_are_still_dataclasses():
    @dataclasses.dataclass(frozen=True)
    class Ranked(Diagnostic):
        rank: int = 0

    assert dataclasses.astuple(Ranked("m", rank=2)) == ("m", "", 0, 0, "", 2)
    assert dataclasses.replace(Diagnostic("m"), line=3) == Diagnostic("m", "", 3)
    assert dataclasses.asdict(Statistics(depth=5))["depth"] == 5
    assert list(inspect.signature(Diagnostic).parameters) == [
        "message",
        "file",
        "line",
        "column",
        "source_line",
    ]
