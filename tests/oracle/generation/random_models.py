"""Random models, as text. Each is drawn first in a plain spelling, and then written in a random one."""

import re
from typing import NamedTuple

from tests.oracle.generation.random_code import CONSTANTS, FUNCTIONS, VARIABLES, Code

MAIN, LIBRARY = "model.imi", "library.imi"

# A model has each feature with this probability. Most bring constructs that turn some shortcut off, so a
# model that had them all would test little.
FEATURES = {
    "strict": 0.4,
    "data": 0.4,
    "factors": 0.25,
    "copies": 0.15,
    "rates": 0.2,
    "sums": 0.15,
    "failures": 0.1,
    "traps": 0.1,
    "lane": 0.03,
    "borders": 0.1,
    "pinned": 0.02,
    "detours": 0.1,
    "date": 0.1,
    "island": 0.03,
    "twin": 0.4,
    "q": 0.35,
    "global_time": 0.1,
    "acyclic": 0.2,
    "families": 0.15,
}
BOUNDS = {
    "": "p; p; q; 1; 2; 2; 3; 0; p + 1; 1/2; 2 p - 1; q - p",
    "data": "r; t[i * (2 - i)]; double(r) - p",
}
SIDES = {
    "": "x; x; y; y; 2 * x",
    "sums": "x - y; y - x; x + y; x - 2 y",
    "global_time": "x; y; x; y; global_time",
}
SETTINGS = {
    "": "0; 0; 0; 0; 0; 0; 1; 2; p",
    "data": "0; r; r + p - 1",
    "copies": "x; y; y + 1; x - 1; x + y; y / 2",
    "factors": "r * y; r * x; y / r; t[0] * x; double(r) * y; r * p; p / r; r * y + 1; (x + 1) * half * r",
}
CONDITIONS = {
    "data": "i = 0; i = 1; i < 2; b; not(b); r = 1; loc[one] = l0; loc[one] <> l1; "
    "one is in l1; one is not in l0",
    "failures": "2 / i = 2; i > 0 & 1 / i = 1; v[i - 1] = 1 & i > 0; y <= t[i - 1]; i = 1",
}
UPDATES = {
    "data": """i := mod(i + 1, 3); b := not(b); r := 3 - r; if b then x := 0 else i := 1 end; restart();
        i := mod(note(1) - j + 7, 2); for k from 1 to i do y := 0 done; while i > 0 do i := i - 1 done""",
    "factors": "r := 3 - r",
    "failures": "i := 1 / i; i := 1; x := y / rational_of_int(i); i := v[i + 1] - 1",
}
# Code that fails when it is run, since `zero` stays 0: each as a guard, an update and the target's invariant.
TRAPS = (
    ("True", "", "2 / zero = 1"),
    ("True", "", "y <= t[zero - 1]"),
    ("True", "x := y / rational_of_int(zero)", "True"),
    ("1 / zero = 1", "", "True"),
)
DETOURS = ("", "", "& x = 1 sync go do {x := 0; y := 0}", "& y >= 1/2 sync halt do {x := 0; y := 0}")


class Sketch(NamedTuple):
    """What a property may name."""

    locations: list  # each automaton with one of its locations
    actions: list
    parameters: list


class RandomModel:
    """`files(questions)` gives the text.

    A `probe`, which has a number, runs much code once and then pins `p` to the outcome. `given` replaces the
    probabilities of some features.
    """

    def __init__(self, dice, *, probe=None, given=None):
        self.dice, self.turn, self.probe = dice, probe, probe is not None
        chances = {} if self.probe else FEATURES | (given or {})
        self.features = {name for name, odds in chances.items() if dice.odds(odds)}
        self.parameters = ["p", *self.features & {"q"}]
        self.clocks = ["x", "y"] + ["global_time"] * bool(self.features & {"global_time", "date"})
        names = ["one", *self.features & {"twin"}]
        self.sizes = {name: dice.randint(2 + ("detours" in self.features), 5 - len(names)) for name in names}
        self.bodies = {
            name: self._probe() if self.probe else self._locations(size) for name, size in self.sizes.items()
        }
        self.spellings = {"twin": "crew[0]", "y": "timer[1]", "q": "bound[0]", "halt": "signal[0]"}
        if "families" not in self.features:
            self.spellings = {}

    def sketch(self):
        """Properties name a member of a family as `name___index` wherever the grammar wants a plain name."""
        plain = {old: new.replace("[", "___").rstrip("]") for old, new in self.spellings.items()}
        places = [(self.spellings.get(a, a), f"l{n}") for a, size in self.sizes.items() for n in range(size)]
        actions = _actions(" ".join(self.bodies.values()))
        return Sketch(places, *([plain.get(n, n) for n in names] for names in (actions, self.parameters)))

    # The automata

    def _drawn(self, table):
        """A form that every model may have, or one of a feature of this model. None if there is none."""
        own = [forms for feature, forms in table.items() if not feature or feature in self.features]
        text = own and self.dice.form(self.dice.choice(own))
        return (text if "q" in self.features else re.sub(r"\bq\b", "3", text)) if own else None

    def _constraint(self, *relations):
        relation = self.dice.choice(relations)
        if "strict" in self.features and self.dice.odds(0.4):
            relation = relation[0]
        return f"{self._drawn(SIDES)} {relation} {self._drawn(BOUNDS)}"

    def _locations(self, size):
        dice = self.dice
        bounded = 1 if "borders" in self.features else 0.65
        limits = [
            (dice.one("x", "y"), self._drawn(BOUNDS)) if dice.odds(bounded) else None for _ in range(size)
        ]
        if limits[0] and "-" in limits[0][1]:  # which would leave few valuations with an initial state
            limits[0] = "x", "p"
        trap = dice.choice(TRAPS) if "traps" in self.features else None
        if "pinned" in self.features:
            return self._pinned(size)
        places = [self._location(index, limits, trap) for index in range(size)]
        if trap and "lane" in self.features:
            places = self._lane(size, trap)
        return "\n".join(
            places + ([f"  loc trap: invariant {trap[2]} when True goto l{size - 1};"] if trap else [])
        )

    def _lane(self, size, trap):
        """A short, wide way to the last location, and a long, narrow one to the trap."""
        places = ["  loc l0: invariant True when True goto l1; when True goto lane0;"]
        for n in range(1, size):
            ways = ["True", *(self._constraint("<=", ">=") for _ in range(8))] * (n < size - 1)
            places.append(f"  loc l{n}: invariant True {' '.join(f'when {w} goto l{n + 1};' for w in ways)}")
        places += [f"  loc lane{n}: invariant True when True goto lane{n + 1};" for n in range(size)]
        return [*places, f"  loc lane{size}: invariant True when {trap[0]} do {{{trap[1]}}} goto trap;"]

    def _pinned(self, size):
        """A ring whose edges mostly set a clock to the very end of the next invariant, so no time passes."""
        ends = ["p", *(self.dice.one("p", "p + 1", "2") for _ in range(size - 1))]
        return "\n".join(
            f"  loc l{n}: invariant x <= {ends[n]}\n    when True sync {self.dice.one('go', 'halt')} "
            f"do {{x := {self.dice.one(*[ends[(n + 1) % size]] * 9, '0')}}} goto l{(n + 1) % size};"
            for n in range(size)
        )

    def _location(self, index, limits, trap):
        dice = self.dice
        invariant = [f"{clock} <= {bound}" for clock, bound in filter(None, [limits[index]])]
        if index and dice.odds(0.15):
            invariant.append(self._constraint("<=", "<=", ">=", "="))
        if (
            index
            and dice.odds(0.3)
            and not re.search(r"loc\[| is ", condition := self._drawn(CONDITIONS) or "True")
        ):
            invariant.append(condition)
        count = 0 if "acyclic" in self.features and index == len(limits) - 1 else dice.one(1, 1, 2, 2, 3)
        edges = [self._edge(index, limits, 0.5 if number else 0.85) for number in range(count)]
        if "detours" in self.features and index < len(limits) - 1:
            # Ways that part and join again, and one to the last location that settles some valuations early.
            ways = [f"{half} {way}" for way in [dice.choice(DETOURS)] for half in ("p <= 1", "p > 1")]
            if "date" in self.features:
                ways = [f"True {way}" for way in dice.sample(DETOURS, 2)]
            edges = edges[: dice.one(0, 0, 0, 1)]
            edges += [f"when {way} goto l{index + 1};" for way in ways]
            edges += [f"when {dice.one('p <= 1', 'p <= 1', 'True')} goto l{len(limits) - 1};"] * dice.odds(
                0.6
            )
        if trap and dice.odds(0.6):
            beyond = ["{} > {}".format(*limits[index])] * 3 if limits[index] else []
            way = dice.one(*beyond, "p < 0", *["p <= 1"] * 5 * bool(index))
            edges.append(f"when {way} & {trap[0]} do {{{trap[1]}}} goto trap;")
        kind = dice.choices(
            ["", "accepting ", "urgent ", "urgent accepting ", "accepting urgent "], [30, 10, 2, 1, 1]
        )
        head = (
            f"{kind[0]}loc l{index}{dice.maybe(0.03, '[2]')}: {dice.one(*['invariant '] * 8, 'while ', '')}"
        )
        return "\n    ".join([f"  {head}{' & '.join(invariant) or 'True'} {self._rates()}".rstrip(), *edges])

    def _rates(self):
        dice, parts = self.dice, []
        if "rates" in self.features:
            flows = [
                f"{clock}' = {dice.one('2', '2', '1/2', '-1', '0', '1')}" for clock in "xy" if dice.odds(0.5)
            ]
            stops = [clock for clock in self.clocks if dice.odds(0.4)]
            parts = [f"stop{{{dice.listed(stops)}}}", f"flow{{{dice.listed(flows)}}}"]
        return " ".join(
            [*dice.sample(parts, dice.randint(0, len(parts))), dice.maybe(0.04, dice.one("wait", "wait {}"))]
        )

    def _edge(self, source, limits, onward):
        dice, last = self.dice, len(limits) - 1 - ("island" in self.features)
        onward = source < last and ("acyclic" in self.features or dice.odds(onward))
        target = min(last, source + dice.one(1, 1, 2)) if onward else dice.randint(0, min(source, last))
        guard = [self._constraint("<=", ">=", ">=", "=") for _ in range(dice.one(0, 1, 1, 1, 2))]
        guard += filter(None, [dice.odds(0.35) and self._drawn(CONDITIONS)])
        if "data" in self.features and dice.odds(0.1):
            guard.append(Code(dice, 1)["bool"])
        updates = [f"{clock} := {self._drawn(SETTINGS)}" for clock in "xy" if dice.odds(0.35)]
        updates += filter(None, [dice.odds(0.35) and self._drawn(UPDATES)])
        # The borders of invariants are where a shortcut most easily gains or loses a delay or a move.
        if limits[target] and dice.odds(0.8 if "borders" in self.features else 0.1):
            updates.append("{} := {}".format(*limits[target]))
        if limits[source] and dice.odds(0.2):
            guard.append(f" {dice.one('=', '=', '>')} ".join(limits[source]))
        dice.shuffle(guard)
        effects = [
            dice.maybe(0.5, f"sync {dice.one('go', 'halt')}"),
            dice.maybe(bool(updates), f"do {{{'; '.join(updates)}}}"),
        ]
        dice.shuffle(effects)
        words = ["when", dice.maybe(0.05, "&"), " & ".join(guard) or "True", *effects, f"goto l{target};"]
        return " ".join(filter(None, words))

    def _probe(self):
        fill = "".join(f"stack_push({n}, s); queue_push({n}, f); " for n in (3, 1, 4, 2))
        settings = (self.dice.form(SETTINGS[self.dice.one("factors", "factors", "copies")]) for _ in "xy")
        clocks = "x := {}; y := {}".format(*(setting.replace("p", "x") for setting in settings))
        return f"""  loc l0: invariant y <= 2
    when y = 2 do {{{fill}x := 1;
      {Code(self.dice, 1, effects=True).tour(self.turn)}
      {Code(self.dice, 2, effects=True).block(least=2)}}} goto l1;
  urgent loc l1: invariant True
    when True do {{{clocks}}} goto l2;
  urgent loc l2: invariant True
    when p = digest() + 3 x - y goto l3;
  loc l3: invariant True"""

    # The text

    def files(self, questions):
        """The model's files, which declare what the texts of its `questions` use too."""
        dice = self.dice
        automata = "\n".join(map(self._automaton, self.bodies))
        continuous = self._continuous()
        used = set(re.findall(r"\w+", " ".join([automata, *continuous, *questions])))
        for name in reversed(FUNCTIONS):
            used.update(re.findall(r"\w+", FUNCTIONS[name]) if name in used else ())
        variables = {name: parts for name, parts in VARIABLES.items() if name in used}
        functions = "\n".join(
            f"{dice.one('function', 'fn')} {n}{text}" for n, text in FUNCTIONS.items() if n in used
        )
        sections = [self._sides(), self._declarations(variables, used), functions, automata]
        files = {}
        if dice.odds(0.1):
            files[LIBRARY], sections[2] = functions, f'#include "{LIBRARY}";'
        files[MAIN] = "\n".join(
            filter(None, [*sections, self._init(variables, continuous), dice.maybe(0.8, "end")])
        )
        return {
            name: re.sub(r"\w+", lambda m: self.spellings.get(m[0], m[0]), text)
            for name, text in files.items()
        }

    def _sides(self):
        actions = [action for action in _actions(" ".join(self.bodies.values())) if self.dice.odds(0.5)]
        return self.dice.maybe(
            0.9, f"{self.dice.one('', 'un', 'un')}controllable actions: {self.dice.listed(actions)};"
        )

    def _declarations(self, variables, used):
        dice = self.dice
        clocks, parameters = (
            [n for n in names if n not in self.spellings] for names in (self.clocks, self.parameters)
        )
        lines = [f"var {dice.listed(clocks)} : clock; {dice.listed(parameters)} : parameter;"]
        lines += [
            f"  {name} = {value} : {type_};" for name, (type_, value) in CONSTANTS.items() if name in used
        ]
        for name, (type_, _) in variables.items():
            lines.append(f"  {name} : {type_.replace('rational', dice.one('rational', 'rat', 'discrete'))};")
        if self.spellings:
            lines.append(
                f"synt_var timer : clock array(2); {dice.listed(['signal', 'spare'])} : action array(1);"
            )
            lines += ["  bound : parameter array(1);"] * ("q" in self.features)
        return "\n".join(lines)

    def _automaton(self, name):
        dice, body = self.dice, self.bodies[name]
        actions = _actions(body)
        if self.spellings:
            actions = ["forall k in [0, 0]: signal[k]" if action == "halt" else action for action in actions]
        alphabet = f"{dice.one('actions', 'actions', 'synclabs')}: {dice.listed(actions)};"
        alphabet = alphabet if actions or dice.odds(0.5) else ""
        if not (name == "twin" and self.spellings) and dice.odds(0.75):
            return f"automaton {name} {alphabet}\n{body}\nend"
        formals = [("x : clock", "x"), ("p : parameter", "p"), ("go : action", "go"), ("unused : int", "2")]
        formals = dice.sample(formals, dice.randint(0, 3))
        target = (
            "forall k in [0, 0]: instantiate crew[k]"
            if name == "twin" and self.spellings
            else f"instantiate {name}"
        )
        template = f"template like_{name}({dice.listed([formal for formal, _ in formals])}) {alphabet}"
        return (
            f"{template}\n{body}\nend\n{target} := like_{name}({', '.join(given for _, given in formals)});"
        )

    def _continuous(self):
        dice = self.dice
        if self.probe:
            return dice.one([], ["x = 0", "y = 0"], ["y = 0"])
        starts = ["x = 0"] * 12 + ["x >= 0 & x <= 1", "x inside [0, p]", "x = p", "x = r - 1", "x = y"]
        ranges = ["{0} >= 0 & {0} <= 3"] * 6 + ["{0} >= 0", "{0} >= 1 & {0} <= 4", "{0} > 0 & {0} < 5/2"]
        parts = [dice.choice(starts), *(f"{clock} = 0" for clock in self.clocks[1:])]
        return parts + [dice.choice(ranges).format(name) for name in self.parameters]

    def _init(self, variables, continuous):
        dice = self.dice

        def conjunction(parts):
            return dice.maybe(0.2, "& ") + " & ".join(parts) + dice.maybe(0.2, " &") if parts else ""

        values = [(name, value) for name, (_, value) in variables.items()]
        if dice.odds(0.1):
            old = [f"loc[{name}] = l0" for name in self.bodies] + [
                f"{name} = {value}" for name, value in values
            ]
            return f"init := {conjunction(old + continuous)};"
        forms = ["loc[{}] := l0", "loc[{}] := l0", "(loc[{}] := l0)", "forall k in [1, 1]: loc[{}] := l0"]
        settings = [
            dice.one(*forms, *["{} is in l0"] * (n not in self.spellings)).format(n) for n in self.bodies
        ]
        settings += [f"{name} := {value}" for name, value in values]
        word = dice.one("discrete", "discrete", "rational")
        parts = [f"{word} = {dice.maybe(0.1, ', ')}{dice.listed(settings)};"]
        parts += [f"continuous = {conjunction(continuous)};", dice.maybe(0.05, "discrete = ;")]
        return f"init {dice.one(':=', ':=', '=')} {{ {' '.join(parts)} }}{dice.maybe(0.2, ';')}"


def _actions(text):
    return sorted(set(re.findall(r"sync (\w+)", text)))
