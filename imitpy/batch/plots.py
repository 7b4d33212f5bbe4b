"""Cactus and scatter plots of the heuristics' times."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle, product
from math import ceil, floor, log10
from typing import TYPE_CHECKING

from imitpy.batch.summary import Study, finished, merges
from imitpy.draw.canvas import new_axes
from imitpy.errors import UsageError
from imitpy.results.text import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # Okabe and Ito's
_LINES = (("-", "o"), ("--", "s"), ("-.", "^"), (":", "x"))
_LEGEND_ROWS = 14
_MARGIN = 0.05  # the least room between a point and the frame, in decades


def cactus(study: Study) -> Axes:
    """For each heuristic, how many pairs it finishes within a time. Lower and further right is better."""
    _require_times(study)
    times = {
        name: [study.seconds(pair[name]) for pair in study.pairs if finished(pair[name])]
        for name in study.heuristics
    }
    return cactus_of(times, _clock(study))


def cactus_of(times: Mapping[str, Sequence[float]], clock: str) -> Axes:
    """The same for any contenders, each with the seconds of the pairs that it finished."""
    ax = _axes(7.5, 4.5)
    for (name, own), ((line, marker), colour) in zip(times.items(), cycle(product(_LINES, _COLOURS))):
        style = {"color": colour, "linestyle": line, "marker": marker, "markersize": 3, "linewidth": 1}
        ax.plot(range(1, len(own) + 1), sorted(own), label=_plain(name), **style)  # type: ignore[arg-type]
    span = _decades([seconds for own in times.values() for seconds in own])
    ax.set(yscale="log", ylim=span, xlabel="pairs finished", ylabel=f"{clock} for one pair (s)")
    _plain_ticks(ax.yaxis)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    columns = -(-len(times) // _LEGEND_ROWS)
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), ncols=columns, frameon=False, fontsize="small")
    return ax


def scatter(study: Study, across: str, up: str) -> Axes:
    """A point for each pair. Below the diagonal, the heuristic `up` is the faster."""
    _require_times(study)
    ax = _axes(5, 5)
    points: dict[str, list[tuple[float, float]]] = {"merges occur": [], "no merge": [], "not finished": []}
    for pair in study.timed:
        times, ended = study.charged(pair), finished(pair[across]) and finished(pair[up])
        kind = "not finished" if not ended else "merges occur" if merges(pair) else "no merge"
        points[kind].append((times[across], times[up]))
    for (kind, own), colour, marker in zip(
        points.items(), ("#0072b2", "#777777", "#d55e00"), "osx", strict=True
    ):
        if own:
            xs, ys = zip(*own, strict=True)
            ax.plot(xs, ys, marker, color=colour, markersize=5, alpha=0.75, label=kind)
    span = _decades([value for own in points.values() for point in own for value in point])
    ax.plot(span, span, color="black", linewidth=0.7, zorder=1)
    ax.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal")
    _plain_ticks(ax.xaxis, ax.yaxis)
    ax.set(xlabel=f"{_plain(across)}, {_clock(study)} (s)", ylabel=f"{_plain(up)}, {_clock(study)} (s)")
    ax.legend(loc="upper left", fontsize="small")
    return ax


def _require_times(study: Study) -> None:
    if not study.timed:
        raise UsageError("no run finished, so there is nothing to plot")


def _axes(width: float, height: float) -> Axes:
    ax = new_axes(width, height)
    ax.grid(alpha=0.25)
    return ax


def _decades(values: Sequence[float]) -> tuple[float, float]:
    """Powers of ten around the values, so that a logarithmic axis has two labels at least."""
    return 10.0 ** floor(log10(min(values)) - _MARGIN), 10.0 ** ceil(log10(max(values)) + _MARGIN)


def _plain_ticks(*axes: Axis) -> None:
    for axis in axes:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def _clock(study: Study) -> str:
    return "process time" if study.whole_process else "analysis time"


def _plain(text: str) -> str:
    """Text that matplotlib does not take for a formula."""
    return one_line(text).replace("$", r"\$")
