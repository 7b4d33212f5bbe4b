"""The files of `-draw-cart` and `-draw-statespace`, as paths and contents, under IMITATOR's names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from imitpy.draw.canvas import picture
from imitpy.draw.regions import plot_result
from imitpy.draw.statespace import statespace_dot
from imitpy.draw.view import View
from imitpy.export.graphviz import GraphvizError, draw
from imitpy.results.result import Result, StateSpace


def cart_files(result: Result, prefix: str, view: View, keep_source: bool) -> Iterator[tuple[str, bytes]]:
    """The result and each of its example runs. The source of a plot is an SVG file, for a vector editor."""
    subjects = {f"{prefix}_cart": result}
    for number, run in enumerate(result.runs or (), 1):
        name = f"{prefix}_ex_{number}_{'pos' if run.valid else 'neg'}"
        subjects[name] = replace(result, good=None, bad=None, runs=(run,))
    for name, subject in subjects.items():
        ax = plot_result(subject, view)
        for image_format in ("png", "svg") if keep_source else ("png",):
            yield f"{name}.{image_format}", picture(ax, image_format)


def statespace_files(
    space: StateSpace, prefix: str, detail: str, listing: Sequence[str], keep_source: bool
) -> Iterator[tuple[str, str | bytes]]:
    """If Graphviz fails, the source comes all the same, and then the `GraphvizError`."""
    source = statespace_dot(space, detail, listing)
    if keep_source:
        yield f"{prefix}-statespace.dot", source
    try:
        drawing = draw(source, "pdf")
    except GraphvizError:
        if not keep_source:
            yield f"{prefix}-statespace.dot", source
        raise
    yield f"{prefix}-statespace.pdf", drawing
