"""The command `imitpy explain`."""

from __future__ import annotations

import argparse

from imitpy.algorithms.options import Options
from imitpy.algorithms.runs.explain import Explanation, explain
from imitpy.api.problem import Problem
from imitpy.cli import values
from imitpy.cli.console import Console, process_start
from imitpy.cli.flags import FLAGS
from imitpy.errors import ImitpyError
from imitpy.jobs.link import Link
from imitpy.jobs.supervisor import Limits, supervise
from imitpy.syntax.parser import parse_model_file, parse_property_file

_LIMITS = {
    "-time-limit": "give up after this long",
    "-depth-limit": "give up at this depth",
    "-states-limit": "give up at this many states",
}
_UNKNOWN = 3  # an exit code


def main(argv: list[str]) -> int:
    """Exit with 0 on an answer, and with 3 if a limit came first. A wrong command line exits with 2."""
    given, console = _parser().parse_args(argv), Console(process_start())
    ending = supervise(lambda link: _work(given, console, link), Limits(given.time_limit), console.started)
    if not ending.finished:
        console.say(Explanation((), None, termination=ending.cause).text())
    code = ending.code if ending.finished else 1 if ending.crashed else _UNKNOWN
    return 128 + ending.signal if ending.signal else code


def _work(given: argparse.Namespace, console: Console, link: Link) -> int:
    link.arm()
    try:
        explanation = _explanation(given, console)
    except ImitpyError as error:
        console.fail(error)
        return 1
    link.disarm()
    for warning in explanation.warnings:
        console.warn(warning)
    console.say(explanation.text())
    return _UNKNOWN if explanation.reachable is None else 0


def _explanation(given: argparse.Namespace, console: Console) -> Explanation:
    problem = Problem(parse_model_file(given.model), sync_auto_detect=given.sync_auto_detect)
    loaded = problem.load(parse_property_file(given.property))
    for warning in loaded.warnings:
        console.warn(warning)
    fixed = problem.fixing(given.at).restrictions_on(loaded.network)
    options = Options(depth_limit=given.depth_limit, states_limit=given.states_limit)
    assert loaded.property is not None
    return explain(
        loaded.network, loaded.property, {name: value for name, _, value in fixed}, options, loaded.diagnostic
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="imitpy explain",
        description="Say whether the target is reachable at one valuation, and show a timed run to it.",
    )
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("property", metavar="PROPERTY")
    parser.add_argument(
        "--at",
        type=values.for_argparse(values.valuation),
        default={},
        metavar="p=3,q=1/2",
        help="a value for each parameter",
    )
    for name, text in _LIMITS.items():
        flag = FLAGS[name]
        parser.add_argument(
            f"-{name}", name, type=values.for_argparse(flag.read), metavar=flag.placeholder, help=text
        )
    parser.add_argument(
        "--sync-auto-detect", "-sync-auto-detect", action="store_true", help="as in an analysis"
    )
    return parser
