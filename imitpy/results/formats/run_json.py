"""An example run as the JSON object that IMITATOR puts in a `.res` file, and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from imitpy.results.formats.json_values import exact, member, numbers, numerals, optional, texts
from imitpy.results.numerals import numeral
from imitpy.results.result import ExampleRun, RunEdge, RunState, RunStep

_SILENT = "(silent)"


def run_object(run: ExampleRun, parameters: Sequence[str]) -> dict[str, Any]:
    valuation = numerals(zip(parameters, run.valuation, strict=True))
    steps = [_state_object(run.initial, valuation)] if run.initial.locations else []
    for step in run.steps:
        steps += [_transition_object(step), _state_object(step.state, valuation)]
    return {"nature": "concrete" if run.valid else "negative", "valuation": valuation or None, "steps": steps}


def with_steps(run: ExampleRun, content: Any) -> ExampleRun:
    """The run with the initial state and the steps of a `run_object`. Raises `ValueError`."""
    items = member(content, "steps", list)
    if not items:
        return run
    parameters = set(numbers(content, "valuation"))
    first, *states = [_state(member(item, "state", dict), parameters) for item in items[::2]]
    transitions = [member(item, "transition", dict) for item in items[1::2]]
    if len(transitions) != len(states):
        raise ValueError("a run must end with a state")
    return run._replace(initial=first, steps=tuple(map(_step, transitions, states)))


def _state_object(state: RunState, valuation: dict[str, str]) -> dict[str, Any]:
    content = {
        "location": dict(state.locations),
        "discrete_variables": dict(state.values),
        "continuous_variables": valuation | numerals(state.clocks),
        "flows": numerals(state.flows),
    }
    return {"state": content}


def _state(content: Any, parameters: set[str]) -> RunState:
    clocks = [pair for pair in numbers(content, "continuous_variables").items() if pair[0] not in parameters]
    flows = tuple(numbers(content, "flows").items())
    return RunState(texts(content, "location"), texts(content, "discrete_variables"), tuple(clocks), flows)


def _transition_object(step: RunStep) -> dict[str, Any]:
    content: dict[str, Any] = {
        "nature": step.nature,
        "duration": numeral(step.delay),
        "action": step.action or _SILENT,
    }
    if step.nature == "concrete":
        content["transitions"] = [
            {"transition": {"PTA": edge.automaton, "guard": edge.guard, "updates": dict(edge.updates)}}
            for edge in step.edges
        ]
    return {"transition": content}


def _step(content: Any, state: RunState) -> RunStep:
    taken = [member(item, "transition", dict) for item in optional(content, "transitions", list) or ()]
    edges = [RunEdge(member(e, "PTA", str), member(e, "guard", str), texts(e, "updates")) for e in taken]
    action, nature = member(content, "action", str), member(content, "nature", str)
    delay = exact(content.get("duration"))
    return RunStep(delay, None if action == _SILENT else action, tuple(edges), state, nature)
