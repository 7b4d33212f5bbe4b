"""Random properties, as text, and random options to answer them with."""

from random import Random

from imitpy.algorithms.options import CHOICES
from imitpy.explore.heuristics import HEURISTICS

# The seeds go through these in turn, so a few hundred have each several times. None asks for the state space.
QUERIES = (
    *(
        "EF {goal}",
        "AGnot {goal}",
        "EF {goal}",
        "AG {way}",
        "E {way} U {goal}",
        "EF {goal}",
        "Valid",
        None,
        None,
    ),
    *("EFpmin {optimum}", "EFpmax {optimum}", "EFtmin {goal}", "EFtmin {goal}"),
    *("{cycle}", "{accepting}", "{through}({goals})", "{through}({goals})", "DeadlockFree", "DeadlockFree"),
    *("NZCycle", "NZCycle", "NZCycle", "NZCycle", "Win {goal}", "Win {goal}", "Win {goal}", "Win {goal}"),
    *("AF {goal}", "AF {goal}", "EG {way}", "EF_{interval} {goal}", "AF_{interval} {goal}"),
    *(f"{a} {{way}} {b}{c} {{goal}}" for a in "EA" for b in "UWR" for c in ("", "_{interval}")),
    *("{inverse}({point})", "IMconvex({point})", "IMK({point})", "IMunion({point})", "PRP({goal}, {point})"),
    *["{cover}({box}{step})"] * 2,
    *("{random}({box}, 2{step})", "PRPC({goal}, {box}{step})"),
    *("pattern({pattern})", "pattern({pattern})", "pattern({pattern})", "BClearn({goal}, {box}{step})"),
)
_ORDER = Random(0).sample(QUERIES, len(QUERIES))
WORDS = {
    "cycle": ("Cycle", "Loop"),
    "accepting": ("AccCycle", "AcceptingCycle", "AccLoop", "AcceptingLoop"),
    "through": ("CycleThrough", "LoopThrough"),
    "inverse": ("IM", "InverseMethod", "TracePreservation"),
    "cover": ("BCcover", "BCshuffle", "BCborder"),
    "random": ("BCrandom", "BCrandomseq"),
    "pattern": (
        "if {0} then {1} has happened before",
        "everytime {0} then {1} has happened before",
        "everytime {0} then {1} has happened once before",
        "{0} within {2}",
        "if {0} then {1} has happened within {2} before",
        "everytime {0} then {1} has happened within {2} before",
        "everytime {0} then {1} has happened once within {2} before",
        "if {0} then eventually {1} within {2}",
        "everytime {0} then eventually {1} within {2}",
        "everytime {0} then eventually {1} within {2} once before next",
        "sequence {0}, {1},",
        "always sequence ({0}, {0}, {1})",
    ),
}
MODES = ["#synth"] * 12 + ["#witness", "#exhibit", "#exemplify", "#exemplification"]
DISCRETE = """i = 1; b; not b; r in [1, 3/2]; i in [1 .. 2]; accepting; exists k in [0, 1]: v[k] = i + 1;
    forall k in [1, 2]: i <> k; True"""
VALUES = "0; 1; 1; 2; 2; 3; 1/2; 1.5; 1 + 1; 3 - 1/2; 2 * (1/2); -(-1)"

# Each option with its probability and its values.
OPTIONS = {
    "merge": (0.15, list(HEURISTICS.values())),
    "comparison": (0.2, CHOICES["comparison"]),
    "cumulative_pruning": (0.2, [False]),
    "reductions": (0.4, [False]),
    "dynamic_elimination": (0.2, [True]),
    "integer_hull": (0.12, [True]),
    "extrapolation": (0.4, CHOICES["extrapolation"]),
    "time_elapsing_after": (0.12, [True]),
    "global_time_in_comparison": (0.5, [False]),
    "keep_state_space": (0.05, [True]),
    "depth_limit": (0.08, range(6)),
    "states_limit": (0.08, range(1, 12)),
    "cycle_algorithm": (0.3, CHOICES["cycle_algorithm"]),
    "forced_moves": (0.2, [False]),
    "random": (0.2, [False]),
    "seed": (0.2, range(1, 9)),
    "tiles_limit": (0.1, [1, 2]),
}


def random_options(dice, given=None):
    """`given` replaces some of the probabilities."""
    chances = {name: odds for name, (odds, _) in OPTIONS.items()} | (given or {})
    return {name: dice.choice(OPTIONS[name][1]) for name, odds in chances.items() if dice.odds(odds)}


class RandomQuestion:
    """`question[part]` is a random part of a query. The `turn` chooses among the `WORDS`."""

    def __init__(self, dice, sketch, turn):
        self.dice, self.sketch, self.turn = dice, sketch, turn

    def text(self, query):
        dice = self.dice
        if query is None:
            return None
        text = f"{dice.maybe(0.9, 'property := ')}{dice.choice(MODES)} {query.format_map(self)}"
        if dice.odds(0.08):
            kept = dice.sample(self.sketch.parameters, dice.randint(1, len(self.sketch.parameters)))
            text += f"; projectresult({dice.listed(kept)})"
        return text + dice.maybe(0.9, ";")

    def __getitem__(self, part):
        if part not in WORDS:
            return getattr(self, f"_{part}")()
        actions = self.dice.sample(self.sketch.actions, len(self.sketch.actions))
        return WORDS[part][self.turn % len(WORDS[part])].format(*actions, self._date())

    def _place(self):
        automaton, location = self.dice.choice(
            [p for p in self.sketch.locations if p[1] != "l0"] * 3 + self.sketch.locations
        )
        return self.dice.one(f"loc[{automaton}] = {location}", f"{automaton} is in {location}")

    def _last(self):
        return "(loc[{}] = {})".format(*[place for place in self.sketch.locations if place[0] == "one"][-1])

    def _goal(self):
        dice = self.dice
        if dice.odds(0.04):
            return ""
        if dice.odds(0.4):
            return self._last()
        if dice.odds(0.5):
            return f"({self._place()})"
        other = self._place() if dice.odds(0.5) else dice.form(DISCRETE)
        return f"({self._place()} {dice.one('|', 'or', '&', 'and', '=>')} ({other}))"

    def _way(self):
        return f"(not({self._place()}))" if self.dice.odds(0.7) else self._goal() or "(True)"

    def _goals(self):
        return ", ".join(self._goal() or "True" for _ in range(self.dice.one(1, 1, 2)))

    def _optimum(self):
        parts = f"{self._goal()}, {self.dice.choice(self.sketch.parameters)}"
        return self.dice.one(parts, f"({parts})")

    def _date(self):
        return self.dice.one(
            "1", "2", "3", "5/2", *self.sketch.parameters, f"{self.sketch.parameters[0]} + 1"
        )

    def _interval(self):
        dice = self.dice
        end = dice.one(f"{self._date()}]", f"{self._date()})", "4]", dice.one("inf)", "infinity)"))
        return f"{dice.one('[', '[', '(')}{dice.one('0', self._date())}, {end}"

    def _values(self, forms, separators):
        dice = self.dice
        parts = (
            f"{dice.maybe(0.5, '& ')}{name} = {dice.form(forms)}{dice.choice(separators)}"
            for name in self.sketch.parameters
        )
        return " ".join(parts) + dice.maybe(0.2, ";")

    def _point(self):
        return self._values(VALUES, ["", "", ","] if self.dice.odds(0.5) else [""])

    def _box(self):
        return self._values("0 .. 2; 1 .. 3; 1/2 .. 2; 2", [""])

    def _step(self):
        return self.dice.maybe(0.4, f", step = {self.dice.one('1/2', '2')}")


def query_number(number):
    """One of the endless sequence of queries, and how often it has come before."""
    rounds, index = divmod(number, len(_ORDER))
    return _ORDER[index], rounds * _ORDER.count(_ORDER[index]) + _ORDER[:index].count(_ORDER[index])
