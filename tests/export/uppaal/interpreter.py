"""Runs Uppaal's XML in integer time, by the semantics in its manual. Nothing here imports imitpy's export.

Uppaal's language is turned into Python. Each variable is a cell in the dictionary `v`, or a Python local.
"""

import copy
import itertools
import re
from xml.etree import ElementTree

from tests.export.models import closure

_TOKEN = re.compile(r"\w+|&&|\|\||[<>=!]=|<<|>>|<\?|\+\+|--|\S")
_LEVELS = [["||"], ["&&"], ["|"], ["^"], ["&"], ["==", "!="], ["<", "<=", ">=", ">"], ["<?"], ["<<", ">>"]]
_LEVELS += [["+", "-"], ["*", "/", "%"]]
_FORMS = {
    "||": "({} or {})",
    "&&": "({} and {})",
    "/": "divide({}, {})",
    "%": "rest({}, {})",
    "<?": "min({}, {})",
}
_TYPES = ("const", "int32", "int", "bool", "void", "clock", "chan", "broadcast")


def _divide(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _store(holder, key, value):
    """Arrays are assigned by value, in place."""
    if isinstance(value, list):
        holder[key][:] = copy.deepcopy(value)
    else:
        holder[key] = value


class _Compiler:
    def __init__(self, text):
        self.tokens = [*_TOKEN.findall(re.sub(r"//.*", "", text)), ""][::-1]
        self.locals = set()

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
            return f"store({left.rpartition('§')[0]}, {left.rpartition('§')[2][1:-1]}, {value})"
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
        """Its type's words, whether it is a reference, its name, and its default value."""
        words = list(iter(lambda: self.take(*_TYPES), None))
        if self.take("["):
            self.listed(self.expression, "]")
        reference, name, sizes = self.take("&"), self.take(), []
        while self.take("["):
            sizes.append(int(self.listed(self.take, "]")[0]))
        value = "0"
        for size in reversed(sizes):
            value = f"[{value} for _ in range({size})]"
        return words, reference, name, value

    def block(self, *, head=False):
        lines = ["pass"]
        self.need("{")
        while head and self.tokens[-1] in _TYPES:
            _, _, name, value = self.declarator()
            lines.append(f"own[{name!r}] = {self.expression() if self.take('=') else value}")
            self.locals.add(name)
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
        return [("return " if self.take("return") else "") + self.listed(self.expression, ";")[0]]

    def declarations(self, kinds):
        """Python for global declarations. `kinds` gets the words of each name's type."""
        while self.take("") is None:
            if self.take("typedef"):
                self.listed(self.take, ";")
                continue
            words, _, name, value = self.declarator()
            assert name not in kinds
            kinds[name] = words
            if self.take("("):
                parameters = [
                    (reference, name) for _, reference, name, _ in self.listed(self.declarator, ")")
                ]
                self.locals = {name for _, name in parameters}
                cells = [f"{n!r}: {'' if r else 'deepcopy'}(a[{i}])" for i, (r, n) in enumerate(parameters)]
                yield from (f"def f_{name}(*a):", f" own = {{{', '.join(cells)}}}", *self.block(head=True))
                self.locals = set()
                continue
            yield f"v[{name!r}] = {self.expression() if self.take('=') else value}"
            while self.take(","):
                kinds[name := self.take()] = words
                yield f"v[{name!r}] = 0"
            self.need(";")


def _label(element, kind):
    return element.findtext(f"label[@kind='{kind}']") or ""


def _frozen(value):
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _thawed(value):
    return list(map(_thawed, value)) if isinstance(value, tuple) else value


class System:
    """A state is the name of each process's location, and the values of `names`. Clocks stop at `cap`."""

    def __init__(self, xml, cap):
        self.root, self.cap, self.kinds, self.rates, self.v = ElementTree.fromstring(xml), cap, {}, {}, {}
        self.scope = {"v": self.v, "store": _store, "divide": _divide, "deepcopy": copy.deepcopy}
        self.scope["rest"] = lambda a, b: a - b * _divide(a, b)
        self.scope["rate"] = lambda clock, rate: self.rates.setdefault(clock, rate) == rate
        program = "\n".join(_Compiler(self.root.findtext("declaration")).declarations(self.kinds))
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
                assert not set(_TOKEN.findall(guard)) & set(self.clocks), "a receiver has a clock guard"
            found = (
                label,
                self._code(guard),
                self._code(_label(edge, "assignment")),
                edge.find("target").get("ref"),
            )
            self.edges[edge.find("source").get("ref")].append(found)

    def _code(self, text):
        compiler = _Compiler(text)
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
            self.v.update({c: min(self.v[c] + self.rates.get(c, 1), self.cap) for c in self.clocks})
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
