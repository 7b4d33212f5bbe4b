"""Seeded networks that loop beside a clock which they never reset, so that a plain search has no end.

The goal asks for a phase of the loops at some date, which gives many answers gaps.
"""

from tests.oracle.generation.random_code import Dice
from tests.oracle.generation.random_models import MAIN
from tests.oracle.generation.seeds import Trial

GOAL = "loc[last] = goal"
QUESTIONS = (
    *[f"EF({GOAL})"] * 3,
    f"AGnot({GOAL})",
    f"EFpmin({GOAL}, d)",
    f"EFpmax({GOAL}, d)",
    f"EFtmin({GOAL})",
    f"E (loc[first] <> l1) U ({GOAL})",
)


class RandomLoops:
    """`y` is the date, and `w` a stopwatch. `p` is a period, and `d` a deadline."""

    def __init__(self, dice):
        self.dice = dice
        self.parametric, self.watched = dice.odds(0.4), dice.odds(0.3)

    def window(self, clock):
        """An invariant and a guard, between which a phase ends."""
        dice = self.dice
        least = (
            dice.one("p", "p", "p + 1", "2*p") if self.parametric and dice.odds(0.6) else dice.randint(1, 4)
        )
        if dice.odds(0.55):
            return f"{clock} <= {least}", f"{clock} = {least}"
        most = f"{least} + {dice.one('1/2', 1, 1, 2)}"
        return f"{clock} {dice.one('<=', '<=', '<')} {most}", f"{clock} {dice.one('>=', '>=', '>')} {least}"

    def date(self, *relations):
        dice = self.dice
        clock = "w" if self.watched and dice.odds(0.6) else "y"
        return (
            f"{clock} {dice.one(*relations)} {dice.one('d', 'd', 'd', 'd + 1/2', '2*d', dice.randint(5, 30))}"
        )

    def leaving(self, clocks):
        dice = self.dice
        phases = [
            f"{x} {dice.one('= 0', '= 0', '<= 1', '< 1', '>= 1', '<= d')}" for x in clocks if dice.odds(0.7)
        ]
        dates = [self.date("=", "=", "=", ">=", ">"), *[self.date("<=", "<", ">=")] * dice.odds(0.3)]
        return " & ".join(phases + dates)

    def ring(self, clock, first, size, action, exit):
        """Locations from number `first` on, which make one lap. One of them has the `exit` edge."""
        dice, lines = self.dice, []
        door = dice.randrange(size)
        for index in range(size):
            invariant, guard = self.window(clock)
            invariant += f" & {self.date('<=')}" * dice.odds(0.15)
            timing = dice.one("stop{w}", "stop{w}", "flow{w' = 2}") * (self.watched and dice.odds(0.5))
            sync = f"sync {action}" * bool(action and index == 0)
            lines.append(f"loc l{first + index}: invariant {invariant} {timing}")
            lines.append(f"  when {guard} {sync} do {{{clock} := 0}} goto l{first + (index + 1) % size};")
            if dice.odds(0.15):
                lines.append(f"  when {clock} = {dice.randint(1, 3)} do {{{clock} := 0}} goto l{first};")
            lines += [exit] * (index == door)
        return lines

    def text(self):
        dice = self.dice
        shape = dice.one("alone", "alone", "then another", "beside another", "synchronised")
        size, synchronised = dice.one(1, 1, 2, 3), shape == "synchronised"
        actions = "actions: tick;" * synchronised
        onward = f"  when {dice.one('x = 0', 'True', 'x = 0 & y >= 6')} do {{x := 0}} goto l{size};"
        first = self.ring("x", 0, size, "tick" * synchronised, onward * (shape == "then another"))
        first += self.ring("x", size, dice.one(1, 1, 2), "", "") if shape == "then another" else []
        first += ["loc l1: invariant True"] * (size == 1 and shape != "then another")
        leave = f"  when {self.leaving('x' if shape in ('alone', 'then another') else 'xz')} goto goal;"
        if shape == "beside another":
            last = self.ring("z", 0, dice.one(1, 1, 2), "", leave)
        else:
            last = ["loc l0: invariant True", leave]
            last += [f"  when z >= {dice.randint(0, 2)} sync tick do {{z := 0}} goto l0;"] * synchronised
        domain = ["d >= 0", *[f"d <= {dice.randint(10, 40)}"] * dice.odds(0.4)]
        domain += [dice.one("p >= 0", "p > 0", "p >= 1", "p >= 1 & p <= 2")] * self.parametric
        return "\n".join(
            [
                f"var w, x, y, z : clock; d{', p' * self.parametric} : parameter;",
                f"automaton first {actions}",
                *first,
                f"end automaton last {actions}",
                *last,
                "loc goal: invariant True end",
                "init := { discrete = loc[first] := l0, loc[last] := l0;",
                f"continuous = w = 0 & x = 0 & y = 0 & z = 0 & {' & '.join(domain)}; }} end",
            ]
        )


def loop_trials_of(seed):
    dice = Dice(seed)
    question = f"#synth {QUESTIONS[seed % len(QUESTIONS)]}"
    files = {MAIN: RandomLoops(dice).text()}
    return [Trial(seed, files, question, False, {}, dice.odds(0.7), 1500, largest=20, probes=24)]
