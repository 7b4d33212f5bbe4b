"""Runs Uppaal's XML in integer time, by the semantics in its manual. Nothing here imports imitpy's export.

Uppaal's language is turned into Python. Each variable is a cell in the dictionary `v`, or of `own`.
Doubles are exact fractions. Whatever the manual forbids, or calls an invalid evaluation, raises
`AbortError`.
"""

import itertools
import re
from fractions import Fraction
from xml.etree import ElementTree

from tests.export.models import closure

_TOKEN = re.compile(r"\d+\.\d+|\w+|&&|\|\||[<>=!]=|<<|>>|<\?|\+\+|--|\S")
_LEVELS = [["||"], ["&&"], ["|"], ["^"], ["&"], ["==", "!="], ["<", "<=", ">=", ">"], ["<?"], ["<<", ">>"]]
_LEVELS += [["+", "-"], ["*", "/", "%"]]
_FORMS = {
    "||": "({} or {})",
    "&&": "({} and {})",
    "/": "divide({}, {})",
    "%": "rest({}, {})",
    "<?": "min({}, {})",
    **{sign: f"fit({{}} {sign} {{}})" for sign in ("+", "-", "*", "<<")},
    **{sign: f"compare({{}}, {{}}, lambda a, b: a {sign} b)" for sign in ("<", "<=", "==", ">=", ">")},
}
_TYPES = ("const", "int32", "int", "bool", "double", "void", "clock", "chan", "broadcast")


_RANGES = {"int": (-32768, 32767), "bool": (0, 1), "clock": (0, float("inf"))}
_MAX_BOUND = 2**30 - 2


class AbortError(Exception):
    pass


def _require(condition, reason):
    if not condition:
        raise AbortError(reason)


class _Time(Fraction):
    """The value of a clock, or of a difference of two."""

    def __sub__(self, other):
        difference = Fraction(self) - other
        return _Time(difference) if isinstance(other, _Time) else difference


class _Array(list):
    def __getitem__(self, index):
        _require(0 <= index < len(self), "index out of range")
        return super().__getitem__(index)


def _fit(value):
    _require(not isinstance(value, int) or -(2**31) <= value < 2**31, "more than 32 bits")
    return value


def _compare(left, right, holds):
    _require(
        not (isinstance(left, _Time) and isinstance(right, int)) or abs(right) <= _MAX_BOUND,
        "bound too large",
    )
    return holds(left, right)


def _divide(a, b):
    _require(b, "division by zero")
    if isinstance(a, Fraction) or isinstance(b, Fraction):
        return a / b
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _checked(value, limits):
    """`limits` is the range of a type, or None for a double."""
    if isinstance(value, list):
        return _Array(_checked(element, limits) for element in value)
    if limits is None:
        return Fraction(value)
    _require(limits[0] <= value <= limits[1], "negative clock" if limits[1] > 2**31 else "value out of range")
    if limits[1] > 2**31:
        _require(value <= _MAX_BOUND, "bound too large")
        return _Time(value)
    _require(isinstance(value, int), "a double is assigned to an int")
    return value


def _store(holder, key, value, limits):
    """Arrays are assigned by value, in place."""
    if isinstance(holder[key], list):
        holder[key][:] = _checked(value, limits)
    else:
        holder[key] = _checked(value, limits)


class _Compiler:
    def __init__(self, text, limits):
        """`limits` has the code for the range of each type and global variable."""
        self.limits = limits
        self.tokens = [*_TOKEN.findall(re.sub(r"//.*", "", text)), ""][::-1]
        self.locals = {}

    def take(self, *expected):
        return self.tokens.pop() if not expected or self.tokens[-1] in expected else None

    def need(self, token):
        assert self.take() == token

    def listed(self, item, closing):
        items = []
        while self.take(closing) is None:
            items.append(item())
            self.take(",")
        return items

    def expression(self):
        left = self.binary(0)
        if self.take("?"):
            then, _, otherwise = self.expression(), self.need(":"), self.expression()
            return f"({then} if {left} else {otherwise})"
        if sign := self.take("=", "++", "--"):
            value = self.expression() if sign == "=" else f"{left} {sign[0]} 1"
            name = left.split("'")[1]
            limits = self.locals.get(name) or self.limits[name]
            return f"store({left.rpartition('§')[0]}, {left.rpartition('§')[2][1:-1]}, {value}, {limits})"
        return left

    def binary(self, level):
        if level == len(_LEVELS):
            return self.unary()
        left = self.binary(level + 1)
        while sign := self.take(*_LEVELS[level]):
            left = _FORMS.get(sign, f"({{}} {sign} {{}})").format(left, self.binary(level + 1))
        return left

    def unary(self):
        """`§` marks where the last subscript of a variable starts."""
        token = self.take()
        if token in ("!", "-"):
            return f"({'not ' if token == '!' else '-'}{self.unary()})"
        if token == "(":
            return self.listed(self.expression, ")")[0]
        if token == "{":
            return f"[{', '.join(self.listed(self.expression, '}'))}]"
        if "." in token:
            return f"Fraction({token!r})"
        if token.isdigit() or token in ("true", "false"):
            return token.capitalize()
        if self.take("("):
            return f"f_{token}({', '.join(self.listed(self.expression, ')'))})"
        if self.take("."):
            return f"(at[{token!r}] == {self.take()!r})"
        if self.take("'"):
            self.need("==")
            return f"rate({token!r}, {self.unary()})"
        text = f"{'own' if token in self.locals else 'v'}§[{token!r}]"
        while self.take("["):
            text += f"§[{self.listed(self.expression, ']')[0].replace('§', '')}]"
        return text

    def declarator(self):
        """Its type's words, whether it is a reference, its name, its default value, and its range."""
        words = list(iter(lambda: self.take(*_TYPES), None))
        limits = self.limits.get(words[-1], "None")
        if self.take("["):
            limits = f"({', '.join(self.listed(self.expression, ']'))})"
        reference, name, sizes = self.take("&"), self.take(), []
        while self.take("["):
            sizes.append(int(self.listed(self.take, "]")[0]))
        value = "0"
        for size in reversed(sizes):
            value = f"[{value} for _ in range({size})]"
        return words, reference, name, value, limits

    def block(self, *, head=False):
        lines = ["pass"]
        self.need("{")
        while head and self.tokens[-1] in _TYPES:
            _, _, name, value, limits = self.declarator()
            lines.append(
                f"own[{name!r}] = checked({self.expression() if self.take('=') else value}, {limits})"
            )
            self.locals[name] = limits
            self.need(";")
        lines += itertools.chain(*self.listed(self.statement, "}"))
        return [" " + line for line in lines]

    def statement(self):
        if word := self.take("if", "while"):
            lines = [f"{word} {self.unary()}:", *self.block()]
            return [*lines, "else:", *self.block()] if self.take("else") else lines
        if self.take("for"):
            self.need("(")
            start, (test,), (advance,) = (self.listed(self.expression, end) for end in ";;)")
            return [*start, f"while {test}:", *self.block(), f" {advance}"]
        if self.take("return"):
            return [f"return checked({self.listed(self.expression, ';')[0]}, {self.locals['return']})"]
        return self.listed(self.expression, ";")

    def declarations(self, kinds):
        """Python for global declarations. `kinds` gets the words of each name's type."""
        while self.take("") is None:
            if self.take("typedef"):
                self.need("int"), self.need("[")
                limits = f"({', '.join(self.listed(self.expression, ']'))})"
                self.limits[self.take()] = limits
                self.need(";")
                continue
            words, _, name, value, limits = self.declarator()
            assert name not in kinds
            kinds[name], self.limits[name] = words, limits
            if self.take("("):
                parameters = self.listed(self.declarator, ")")
                self.locals = {"return": limits} | {n: own for _, _, n, _, own in parameters}
                cells = [
                    f"{n!r}: a[{i}]" if reference else f"{n!r}: checked(a[{i}], {own})"
                    for i, (_, reference, n, _, own) in enumerate(parameters)
                ]
                yield from (f"def f_{name}(*a):", f" own = {{{', '.join(cells)}}}", *self.block(head=True))
                self.locals = {}
                continue
            yield f"v[{name!r}] = checked({self.expression() if self.take('=') else value}, {limits})"
            while self.take(","):
                name = self.take()
                kinds[name], self.limits[name] = words, limits
                yield f"v[{name!r}] = checked(0, {limits})"
            self.need(";")


def _label(element, kind):
    return element.findtext(f"label[@kind='{kind}']") or ""


def _frozen(value):
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _thawed(value):
    return _Array(map(_thawed, value)) if isinstance(value, tuple) else value


class System:
    """A state is the name of each process's location, and the values of `names`. Clocks stop at `cap`."""

    def __init__(self, xml, cap):
        self.root, self.cap, self.kinds, self.rates, self.v = ElementTree.fromstring(xml), cap, {}, {}, {}
        self.scope = {"v": self.v, "store": _store, "divide": _divide, "checked": _checked}
        self.scope |= {"fit": _fit, "compare": _compare, "Fraction": Fraction, "f_pow": pow}
        self.limits = {word: repr(limits).replace("inf", "float('inf')") for word, limits in _RANGES.items()}
        self.scope["rest"] = lambda a, b: a - b * _divide(a, b)
        self.scope["rate"] = lambda clock, rate: self.rates.setdefault(clock, rate) == rate
        program = "\n".join(
            _Compiler(self.root.findtext("declaration"), self.limits).declarations(self.kinds)
        )
        exec(program.replace("§", ""), self.scope)
        self.names = [
            n for n, words in self.kinds.items() if n in self.v and not {"const", "chan"} & set(words)
        ]
        self.clocks = [name for name in self.names if self.kinds[name] == ["clock"]]
        self.processes = re.fullmatch(r"system (.*);", self.root.findtext("system"))[1].split(", ")
        templates = {template.findtext("name"): template for template in self.root.iter("template")}
        self.places, self.edges = {}, {}
        for process in self.processes:
            self._read(templates[process])
        starts = tuple(templates[process].find("init").get("ref") for process in self.processes)
        self.initial = starts, self._values()
        _require(self._allowed(starts), "no initial state: an invariant fails where all clocks are 0")
        self.statistical = self._needs_statistics()
        if self.statistical:
            self._check_statistical()

    def _needs_statistics(self):
        """Whether it has a double, a rate other than 0 and 1, or a bound on more than a difference."""
        labels = [label.text for label in self.root.iter("label")]
        code = " ".join([re.sub(r"//.*", "", self.root.findtext("declaration")), *labels])
        clock = rf"\b(?:{'|'.join(self.clocks) or '§'})\b"
        return bool(re.search(rf"\bdouble\b|\d\.\d|' == (?![01(]\b|\()|{clock} \+ {clock}|\* {clock}", code))

    def _check_statistical(self):
        binary = [name for name, words in self.kinds.items() if words == ["chan"]]
        _require(not binary, "the statistical engine takes only broadcast channels")
        query = self.root.findtext("queries/query/formula")
        _require(not query or query.startswith("Pr["), "the statistical engine takes no symbolic query")
        for place in self.root.iter("location"):
            bounded = "<" in _label(place, "invariant") or {"urgent", "committed"} & {c.tag for c in place}
            _require(bounded or _label(place, "exponentialrate"), "an unbounded delay has no rate")

    def _read(self, template):
        for place in template.iter("location"):
            marks = {child.tag for child in place}
            self.places[place.get("id")] = (
                place.findtext("name"),
                self._code(_label(place, "invariant")),
                marks,
            )
            self.edges[place.get("id")] = []
        for edge in template.iter("transition"):
            guard, label = _label(edge, "guard"), _label(edge, "synchronisation")
            if label.endswith("?") and "broadcast" in self.kinds[label[:-1]]:
                _require(not set(_TOKEN.findall(guard)) & set(self.clocks), "a receiver has a clock guard")
            found = (
                label,
                self._code(guard),
                self._code(_label(edge, "assignment")),
                edge.find("target").get("ref"),
            )
            self.edges[edge.find("source").get("ref")].append(found)

    def _code(self, text):
        compiler = _Compiler(text, self.limits)
        parts = compiler.listed(compiler.expression, "")
        return eval(f"lambda: ({', '.join(parts) or True})".replace("§", ""), self.scope)

    def _values(self):
        return tuple(_frozen(self.v[name]) for name in self.names)

    def _enter(self, state):
        self.v.update(zip(self.names, map(_thawed, state[1]), strict=True))

    def _allowed(self, locations):
        self.rates.clear()
        return all(self.places[place][1]() for place in locations)

    def _moves(self, state):
        """Each move is a list of (process, edge), in the order in which their updates run."""
        self._enter(state)
        enabled = [[(i, e) for e in self.edges[place] if e[1]()] for i, place in enumerate(state[0])]
        for sender in itertools.chain(*enabled):
            label = sender[1][0]
            offers = [
                [o for o in own if o[1][0] == label[:-1] + "?" and o[0] != sender[0]] for own in enabled
            ]
            if self.statistical and label.endswith("!"):
                _require(all(len(own) < 2 for own in offers), "a receiver has two enabled edges")
            if not label:
                yield [sender]
            elif label.endswith("!") and "broadcast" in self.kinds[label[:-1]]:
                yield from ([sender, *others] for others in itertools.product(*filter(None, offers)))
            elif label.endswith("!"):
                yield from ([sender, other] for other in itertools.chain(*offers))

    def successors(self, state):
        committed = {index for index, place in enumerate(state[0]) if "committed" in self.places[place][2]}
        for move in list(self._moves(state)):
            if not committed or committed & {index for index, _ in move}:
                self._enter(state)
                locations = list(state[0])
                for index, (_, _, update, target) in move:
                    locations[index] = target
                    update()
                if self._allowed(locations):
                    yield tuple(locations), self._values()
        if not committed and not any("urgent" in self.places[place][2] for place in state[0]):
            self._enter(state)
            assert self._allowed(state[0])
            self.v.update({c: _Time(min(self.v[c] + self.rates.get(c, 1), self.cap)) for c in self.clocks})
            if self._allowed(state[0]):
                yield state[0], self._values()

    def reached(self, names=()):
        """As `models.reached`. A process whose locations have no name is left out."""
        return {
            (self._named(locations), tuple(values[self.names.index(name)] for name in names))
            for locations, values in closure(self.initial, self.successors)
        }

    def _named(self, locations):
        return tuple(filter(None, (self.places[place][0] for place in locations)))

    def satisfies_query(self):
        """For a query that starts with `E<>` or `A[]`."""
        quantifier, _, formula = self.root.findtext("queries/query/formula").partition(" ")
        holds, truths = self._code(formula), []
        for state in closure(self.initial, self.successors):
            self._enter(state)
            self.scope["at"] = dict(zip(self.processes, self._named(state[0]), strict=False))
            truths.append(holds())
        return {"E<>": any, "A[]": all}[quantifier](truths)
