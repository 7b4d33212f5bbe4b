"""Feeds generated and mutated text to both parsers, the checker and the evaluator.

    python scripts/fuzz.py --seconds 1200 [--seed 0] [FILE_OR_FOLDER...]

The files are further models and properties to mutate. An input fails if it raises anything but an
`ImitpyError` with a message, or outlasts its time. Each input follows from its seed and the files.
"""

from __future__ import annotations

import argparse
import itertools
import random
import re
import resource
import signal
import sys
import time
import traceback
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import FrameType

from imitpy.checking.load import Loaded, lower
from imitpy.errors import EvaluationError, ImitpyError
from imitpy.model.evaluate import Evaluator
from imitpy.model.metrics import metrics
from imitpy.syntax.parser import parse_model_text, parse_property_text

MAX_BYTES = 2**31
MAX_SECONDS = 10  # of processor time, for one input
MAX_TURNS = 1_000  # of all its loops, since an endless one is no fault
MAX_FILE_SIZE = 8_000

# Each rule has choices between `¦`, in which `<rule>` recurses. The first choice of each ends soonest.
GRAMMAR = {
    "model": """<controllable> var x, y : clock; p, q : parameter; i, j : int; r : rational; b : bool;
        w : binary(4); v : int array(2); m : int array(2) array(2); l : int list; s : int stack;
        u : rat queue; n = 2 : int; c = <number> : constant; <declaration>
        synt_var z : clock array(n); g : action array(2);
        function f(k : int) : int begin var t : int = <int>; return t + k end
        function h(k : int array(2)) : void begin <block> end
        template T(k : int, d : clock) actions: g[k];
        loc l0: invariant d <= k + 3 when <guard> sync g[k] do {<block>} goto l0; end
        automaton P actions: a, e;
        loc l0: invariant <guard> <rates> when <guard> sync a do {<block>} goto l1;
        accepting loc l1: invariant True when <guard> sync e do {<block>} goto l0; end
        automaton Q actions: a; urgent loc l0: invariant True when <guard> sync a do {<block>} goto l0; end
        forall k in [0, n - 1]: instantiate S[k] := T(k, z[k]);
        init := { discrete = loc[P] := l0, loc[Q] := l0, forall k in [0, 1]: loc[S[k]] := l0, <start>;
        continuous = x = 0 & <constraint> & forall k in [0, 1]: z[k] = 0; } end""",
    "controllable": " ¦ controllable actions: a; ¦ uncontrollable actions: e;",
    "declaration": " ¦ o = [n, 1] : int array(2); ¦ o = pow(c, n) : rat; ¦ o : void;",
    "rates": " ¦ stop {x} ¦ flow {x' = <number>, z[1]' = -n}",
    "start": "i := 1 ¦ r := <number> ¦ v := [1, n] ¦ l := list([1, 2]) ¦ w := lognot(0b0011)",
    "number": "1 ¦ 0 ¦ 2 ¦ 3/2 ¦ 0.25 ¦ 2147483647",
    "int": """1 ¦ i ¦ j ¦ n ¦ 0 ¦ -i ¦ (<int> + <int>) ¦ <int> * <int> ¦ (<int>) / j ¦ mod(<int>, <int>)
        ¦ pow(<int>, <int>) ¦ <array>[<int>] ¦ list_hd(<list>) ¦ list_length(<list>) ¦ stack_top(s)""",
    "rat": """<number> ¦ r ¦ c ¦ (<rat> - <rat>) ¦ <rat> * <rat> ¦ <rat> / <rat> ¦ rational_of_int(<int>)
        ¦ pow(<rat>, <int>) ¦ queue_top(u) ¦ [1, 2][<int>]""",
    "word": "w ¦ 0b1010 ¦ logxor(<word>, <word>) ¦ shift_left(<word>, <int>) ¦ fill_right(0b01, 2)",
    "array": "v ¦ [<int>, <int>] ¦ m[<int>] ¦ array_copy(<array>) ¦ array_append([<int>], [1])",
    "list": "l ¦ list([]) ¦ list_cons(<int>, <list>) ¦ list_tl(<list>) ¦ list_hd(list([<list>, list([])]))",
    "bool": """b ¦ True ¦ <int> <relation> <int> ¦ <rat> <> <rat> ¦ not(<bool>) ¦ (<bool> | <bool>)
        ¦ (<bool> => <bool>) ¦ <word> = <word> ¦ <array> = <array> ¦ list_mem(<int>, <list>)
        ¦ f(<int>) = 1""",
    "relation": "<= ¦ < ¦ = ¦ >= ¦ >",
    "term": "x ¦ y ¦ p ¦ q ¦ z[0] ¦ <number> ¦ r ¦ 2 p ¦ <term> + <term> ¦ -(<term> - <term>) ¦ (<term>) / 2",
    "constraint": "p >= 0 ¦ x <relation> <term> ¦ p + <term> <relation> <term> ¦ <constraint> & <constraint>",
    "guard": "True ¦ <bool> ¦ <constraint> ¦ <guard> & <guard> ¦ <int> inside [0, <int>]",
    "block": "<statement> ¦ <statement> <block> ¦ x := 0;",
    "statement": """i := <int>; ¦ r := <rat>; ¦ b := <bool>; ¦ x := <term>; ¦ y := (<rat>) * (<term>);
        ¦ v[<int>] := <int>; ¦ m[0] := <array>; ¦ l := <list>; ¦ w := <word>; ¦ stack_push(<int>, s);
        ¦ j := stack_pop(s); ¦ queue_push(<rat>, u); ¦ var i : int = <int>; ¦ z[1] := 0;
        ¦ if <bool> then <block> else <block> end ¦ while <bool> do <block> done
        ¦ for j from <int> to 2 do <block> done""",
    "property": "property := #synth <query>; ¦ property := #witness <query>; projectresult(p);",
    "query": """EF(<state>) ¦ AGnot(<state>) ¦ E (<state>) U (<state>) ¦ EF_[1, p + <number>] (<state>)
        ¦ EFpmin(<state>, p) ¦ CycleThrough(<state>) ¦ DeadlockFree ¦ IM(p = <number> & q = 1)
        ¦ BCcover(p = 0 .. <number> & q = 1, step = <number>) ¦ pattern(<pattern>) ¦ Win(<state>)""",
    "pattern": """a within <term> ¦ if a then e has happened before ¦ always sequence a, e, a
        ¦ everytime a then eventually e within p once before next""",
    "state": """accepting ¦ loc[P] = l1 ¦ loc[Q] <> l0 ¦ <int> = <int> ¦ b ¦ not(<state>) ¦ <state> & <state>
        ¦ <state> | <state> ¦ exists k in [0, n - 1]: (loc[S[k]] = l0 & <state>)""",
}
ODD_TOKENS = [
    *("(*", "*)", '"', "#include", "é", "\0", "\N{NO-BREAK SPACE}", "0b", ".", "'", "--", "{", "}", "void"),
    *("0", "99999999999", "9" * 3000, "(" * 300, "[" * 150, "not " * 250, "- " * 190, "stack()", "[]"),
]
OPERAND_RULES = ("int", "rat", "bool", "word", "array", "list", "term", "state")
OPERAND = re.compile(r"[a-zA-Z]\d*|\d[\w.]*|\w+_\w+|True|False")
TOKEN = re.compile(r"\(\*.*?\*\)|\d+\.\d+|#?\w+|:=|[<>]=|<[>-]|=>|&&|\|\||\.\.|\S", re.DOTALL)


class OvertimeError(Exception):
    """An input has outlasted its time."""


def generate(chance: random.Random, rule: str, depth: int = 0) -> str:
    choices = GRAMMAR[rule].split("¦")
    choice = choices[0] if depth > chance.randint(2, 6) else chance.choice(choices)
    return re.sub(r"<(\w+)>", lambda inner: generate(chance, inner[1], depth + 1), choice.strip())


def mutate(chance: random.Random, text: str) -> str:
    """Replace, delete, repeat or move a few tokens. Swapping operands mostly keeps the text parsing."""
    tokens = [token for token in TOKEN.findall(text) if not token.startswith("(*")] or [""]
    words = [index for index, token in enumerate(tokens) if OPERAND.fullmatch(token)] or [0]
    for _ in range(chance.choice((1, 1, 2, 3))):
        here, there, action = chance.randrange(len(tokens)), chance.randrange(len(tokens)), chance.random()
        span = tokens[there : there + chance.randint(1, 8)]
        if action < 0.4:
            tokens[chance.choice(words)] = tokens[chance.choice(words)]
        elif action < 0.7:
            tokens[chance.choice(words)] = generate(chance, chance.choice(OPERAND_RULES), 3)
        elif action < 0.8:
            tokens[chance.choice(words)] = chance.choice(ODD_TOKENS)
        elif action < 0.85:
            tokens[here] = ""
        elif action < 0.95:
            tokens[there] = " ".join(span * chance.choice((1, 2, 300))) + " " + tokens[there]
        else:
            tokens[here] = " ".join(span)
    return " ".join(tokens)


def inputs(seed: int, models: Sequence[str] = (), properties: Sequence[str] = ()) -> tuple[str, str | None]:
    """A model and, mostly, a property."""
    chance = random.Random(seed)
    if models and chance.random() < 0.4:
        return mutate(chance, chance.choice(models)), None
    model, question = generate(chance, "model"), generate(chance, "property")
    action = chance.random()
    if action < 0.4:
        return mutate(chance, model), question
    if action < 0.7:
        return model, mutate(chance, chance.choice(properties) if properties and action < 0.5 else question)
    return model, question


def _overtime(number: int, frame: FrameType | None) -> None:
    raise OvertimeError


def attempt(model: str, question: str | None, *, autoremove: bool = True) -> str:
    """How one input ends: `loaded`, or the category of its error. Any exception is a fault in imitpy."""
    # The timer repeats, because Python drops an exception that a signal raises in a finaliser.
    previous = signal.signal(signal.SIGVTALRM, _overtime)
    signal.setitimer(signal.ITIMER_VIRTUAL, MAX_SECONDS, 1)
    try:
        trees = parse_model_text(model), None if question is None else parse_property_text(question)
        loaded = lower(*trees, autoremove=autoremove)
        metrics(loaded.network)
        _run(loaded)
    except ImitpyError as error:
        if not error.diagnostics or not str(error):
            raise
        return error.category.partition(" (")[0]
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    return "loaded"


def _run(loaded: Loaded) -> None:
    """Run each guard, update and predicate once, whatever the guards say."""
    turns = itertools.count()

    def check() -> None:
        if next(turns) > MAX_TURNS:
            raise EvaluationError("too many turns")

    network, evaluator = loaded.network, Evaluator(loaded.network, check)
    edges = [edge for automaton in network.automata for one in automaton.locations for edge in one.edges]
    tests = [edge.guard.condition for edge in edges]
    tests += loaded.property.predicates if loaded.property else ()
    conditions = [evaluator.expression(test) for test in tests]
    updates = [evaluator.block(edge.updates) for edge in edges]
    locations = tuple(automaton.initial for automaton in network.automata)
    values = [discrete.initial for discrete in network.discretes]
    for condition in conditions:
        with suppress(EvaluationError):
            assert isinstance(condition(locations, values), bool)
    for update in updates:
        with suppress(EvaluationError):
            changed = list(values)
            update(locations, changed, [])
            hash(tuple(changed))
            values = changed


def _texts(paths: Sequence[Path], suffix: str) -> list[str]:
    files = [file for path in paths for file in ([path] if path.is_file() else sorted(path.rglob("*")))]
    small = [file for file in files if file.suffix == suffix and file.stat().st_size <= MAX_FILE_SIZE]
    return [file.read_text(encoding="utf-8", errors="replace") for file in small]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path, metavar="FILE_OR_FOLDER")
    parser.add_argument("--seconds", type=float, default=60, help="of processor time")
    parser.add_argument("--seed", type=int, default=0, help="that of the first input")
    parser.add_argument("--out", type=Path, default=Path("fuzz-failures"), help="where failing inputs go")
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    models, properties = _texts(arguments.paths, ".imi"), _texts(arguments.paths, ".imiprop")
    outcomes: Counter[str] = Counter()
    faults = set()
    for seed in itertools.count(arguments.seed):
        if time.process_time() > arguments.seconds:
            break
        model, question = inputs(seed, models, properties)
        try:
            outcomes[attempt(model, question, autoremove=seed % 2 == 0)] += 1
        except Exception as error:
            outcomes["FAULT"] += 1
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if (fault := (type(error), frame.filename, frame.lineno)) not in faults:
                faults.add(fault)
                arguments.out.mkdir(parents=True, exist_ok=True)
                (arguments.out / f"{seed}.imi").write_text(model, encoding="utf-8")
                (arguments.out / f"{seed}.imiprop").write_text(question or "", encoding="utf-8")
                print(f"seed {seed}:\n{traceback.format_exc(limit=-4)}", flush=True)
    print(f"{outcomes.total()} inputs:", ", ".join(f"{n} {what}" for what, n in outcomes.most_common()))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
