"""Models whose plain search never ends, or takes millions of turns, with their answers."""

import re
from typing import NamedTuple

from imitpy.results.formats.constraint_reader import parse_constraint
from imitpy.results.result import Soundness
from tests.support import solve_within


class Case(NamedTuple):
    """`automata` are separated by `||`. The target is `goal`, in the last of them."""

    automata: str
    answer: str
    domain: str = "True"

    def model(self):
        words = set(re.findall(r"\w+", self.automata + " " + self.domain))
        clocks, parameters = sorted(words & set("wxyz")), sorted(words & set("pqrd") | {"d"})
        lines = [f"var {', '.join(clocks)} : clock; {', '.join(parameters)} : parameter;"]
        starts = []
        for index, text in enumerate(self.automata.split("||")):
            actions = ", ".join(sorted(set(re.findall(r"sync (\w+)", text))))
            goal = "loc goal: invariant True" if "goto goal" in text else ""
            lines.append(f"automaton a{index} actions: {actions}; {text} {goal} end")
            starts.append(f"loc[a{index}] := " + re.search(r"loc (\w+)", text)[1])
        zeros = [*(f"{clock} = 0" for clock in clocks), *(f"{name} >= 0" for name in parameters), self.domain]
        return "\n".join(
            [*lines, f"init := {{ discrete = {', '.join(starts)}; continuous = {' & '.join(zeros)}; }} end"]
        )

    def target(self):
        return f"loc[a{self.automata.count('||')}] = goal"

    def solve(self, question="#synth EF({})", states=3000, **options):
        return solve_within(states, self.model(), question.format(self.target()), **options)

    def is_answered_by(self, result):
        names, region = parse_constraint(self.answer, result.parameters)
        return names == result.parameters and result.good == (region, Soundness.EXACT)


def poll(least, most, leave, invariant="True"):
    """One location, left and entered again every `least` to `most`."""
    return f"""loc l: invariant x <= {most} & {invariant}
        when x >= {least} do {{x := 0}} goto l; when {leave} goto goal;"""


def timeout(date):
    return f"|| loc early: invariant y <= {date} when y = {date} goto goal;"


def ticker(clock, period, action=""):
    sync = f"sync {action}" if action else ""
    return f"loc t: invariant {clock} <= {period} when {clock} = {period} {sync} do {{{clock} := 0}} goto t;"


TWO_PHASES = """loc on: invariant x <= {0} when x = {0} do {{x := 0}} goto off;
    loc off: invariant x <= {1} when x = {1} do {{x := 0}} goto on;"""
ONE_THEN_ANOTHER = """loc first: invariant x <= {0} when x = {0} do {{x := 0}} goto first;
        when x = 0 & {2} goto second;
    loc second: invariant x <= {1} when x = {1} do {{x := 0}} goto second; when {3} goto goal;"""
WORKER = """loc work: invariant x <= {0} when x = {0} do {{x := 0}} goto rest; when {2} goto goal;
    loc rest: invariant x <= {1} stop{{w}} when x = {1} do {{x := 0}} goto work;"""

CASES = {
    "a late enough date": Case(poll(1, 1, "x = 0 & y >= d"), "d >= 0"),
    "a timeout at any phase": Case(poll(1, 1, "y = d", "y <= d"), "d >= 0"),
    "a parametric period": Case(poll("p", "p", "y = d", "y <= d"), "p > 0 & d >= 0 OR p = 0 & d = 0"),
    "a period and a fixed timeout": Case(poll("p", "p", "y = 7", "y <= 7"), "p > 0 & d >= 0"),
    "a parametric window": Case(
        poll("p", "q", "y = d", "y <= d"), "p >= 0 & q >= p & q > 0 & d >= 0 OR p >= 0 & d >= 0 & q >= d"
    ),
    "a window that overlaps at once": Case(
        poll("p", "q", "x = 0 & y = d"),
        "p >= 0 & q >= 2*p & d = 0 OR p >= 0 & q >= 2*p & q > 0 & d >= p",
        "q >= 2*p",
    ),
    "windows that overlap after four turns": Case(
        poll(4, 5, "x = 0 & y = d"),
        "d = 0 OR d >= 4 & 5 >= d OR d >= 8 & 10 >= d OR d >= 12 & 15 >= d OR d >= 16",
    ),
    "open windows": Case(
        "loc l: invariant x < 3 when x > 2 do {x := 0} goto l; when x = 0 & y = d goto goal;",
        "d = 0 OR d > 2 & 3 > d OR d > 4 & 6 > d OR d > 6",
    ),
    "windows that overlap after a million turns": Case(
        poll(1000000, 1000001, "x = 0 & y = d"),
        "d >= 999999000000 & 999999999999 >= d OR d >= 1000000000000",
        "d >= 999999000000",
    ),
    "jitter on a parametric period": Case(
        poll("p", "p + 1", "x = 0 & y = d"), "p >= 0 & 5 >= p & d >= 30", "p <= 5 & d >= 30"
    ),
    "a deadline in the millions": Case(poll(1, 1, "x = 0 & y >= d", "y <= 5000000"), "d >= 0 & 5000000 >= d"),
    "the last turn before a deadline": Case(
        poll(7, 7, "x = 0 & y >= d", "y <= 5000000"), "d >= 0 & 4999995 >= d"
    ),
    "the phase at a date in the millions": Case(poll(7, 7, "y = 5000000 & x <= d"), "d >= 5"),
    "a date that falls in a gap": Case(poll(2, 2, "x = 0 & y = 5000001"), "False"),
    "a date that falls on a turn": Case(poll(2, 2, "x = 0 & y = 5000002"), "d >= 0"),
    "a bounded family with gaps": Case(
        poll(3, 3, "x = 0 & y = d"),
        "d = 3000000 OR d = 3000003 OR d = 3000006",
        "d >= 2999999 & d <= 3000008",
    ),
    "a lap of two edges": Case(TWO_PHASES.format(1, 2) + timeout("d"), "d >= 0"),
    "a lap of two parametric edges": Case(
        TWO_PHASES.format("p", "q") + timeout("d"),
        "p >= 0 & q >= 0 & p + q > 0 & d >= 0 OR p = 0 & q = 0 & d = 0",
    ),
    "a lap that synchronises": Case(
        ticker("x", "p", "tick")
        + """|| loc idle: invariant y <= d when True sync tick do {z := 0} goto busy; when y = d goto goal;
        loc busy: invariant z <= 1 & y <= d when z = 1 goto idle; when y = d goto goal;""",
        "p >= 1 & d >= 0 OR p >= 0 & d >= 0 & 2*p >= d",
    ),
    "one loop after another": Case(
        ONE_THEN_ANOTHER.format(2, 3, "True", "x = 0 & y = d + 1/2"), "False", "d = 4000000"
    ),
    "two loops that make each other's gaps up": Case(
        ONE_THEN_ANOTHER.format(2, 3, "True", "x <= 1 & y = d"), "d >= 0 & 1 >= d OR d >= 2"
    ),
    "two loops with even periods": Case(
        ONE_THEN_ANOTHER.format(4, 6, "True", "x = 0 & y = 7000001"), "False"
    ),
    "a second loop after a long first": Case(
        ONE_THEN_ANOTHER.format(3, "p", "y >= 3000000", "y = d"), "p > 0 & d >= 3000000", "p > 0"
    ),
    "a choice of two loops": Case(
        """loc l: invariant x <= 5 when x = 3 do {x := 0} goto l; when x = 5 do {x := 0} goto l;
        when x <= 1 & y = d goto goal;""",
        "d >= 0 & 1 >= d OR d >= 3 & 4 >= d OR d >= 5 & 7 >= d OR d >= 8",
    ),
    "a stopwatch": Case(WORKER.format(2, 3, "w = 4000001 & y <= d"), "d >= 10000001"),
    "a stopwatch with parametric phases": Case(
        WORKER.format("p", "q", "w = d"), "p > 0 & q >= 0 & d >= 0 OR p = 0 & q >= 0 & d = 0"
    ),
    "a clock that runs down": Case(
        """loc s: invariant x <= 0 when True do {y := d} goto l;
        loc l: invariant x <= 1 & y >= 0 flow{y' = -2} when x = 1 do {x := 0} goto l;
        when y = 0 goto goal;""",
        "d >= 0",
    ),
    "a clock that is added to": Case(
        "urgent loc l: invariant True when True do {y := y + 3} goto l; when y >= d & y <= d + 3 goto goal;",
        "d >= 0",
    ),
    "three periods": Case(
        "||".join([ticker("x", 2), ticker("z", 3), ticker("w", 5)])
        + "|| loc early: invariant y <= 3000007 when y = 3000007 & x + z + w <= d goto goal;",
        "d >= 4",
    ),
    "a loop within a loop": Case(
        ticker("x", 1)
        + "||"
        + ticker("z", 1000)
        + "|| loc early: invariant True when y = 2000000123 & z <= d goto goal;",
        "d >= 123",
    ),
    "a parametric loop beside a fixed one": Case(
        ticker("x", "p") + "||" + ticker("z", 10) + timeout("d"), "p > 0 & 1 >= p & d >= 0", "p > 0 & p <= 1"
    ),
    "an inner loop that starts afresh": Case(
        """loc l: invariant x <= p & z <= 10 when x = p do {x := 0} goto l;
        when z = 10 do {x := 0; z := 0} goto l;"""
        + timeout("d"),
        "p > 0 & d >= 0 OR p = 0 & d = 0",
    ),
    "a loop that is left at its deadline": Case(
        """loc l: invariant x <= 2 & y <= d when x >= 1 do {x := 0} goto l; when y = d do {y := 0} goto m;
        loc m: invariant x <= 3 & y <= 2000000 when x = 3 do {x := 0} goto m;
        when y = 2000000 & x = 0 goto goal;""",
        "d = 1 OR d >= 2",
        "d >= 1",
    ),
}
