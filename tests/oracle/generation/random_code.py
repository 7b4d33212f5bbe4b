"""Random expressions and statements over a fixed set of variables and functions, as text."""

import random

# Each name with its type and its first value. A model declares those that it uses.
VARIABLES = {
    "i": ("int", "0"),
    "j": ("int", "1"),
    "zero": ("int", "0"),
    "r": ("rational", "2"),
    "b": ("bool", "False"),
    "w": ("binary(3)", "0b011"),
    "v": ("int array(2)", "[1, 2]"),
    "grid": ("int array(2) array(2)", "[[0, 1], [2, 3]]"),
    "t": ("rational array(2)", "[1/2, 3]"),
    "items": ("int list", "list([2, 0, 1])"),
    "s": ("int stack", "stack()"),
    "f": ("int queue", "queue()"),
}
CONSTANTS = {"two": ("int", "1 + 1"), "half": ("constant", "0.5")}
# `note`, `flip` and `pair` leave a mark in `j`, so that the order of their calls shows.
FUNCTIONS = {
    "note": "(n : int) : int begin j := mod(3 * j + n, 7); return n; end",
    "flip": "(c : bool,) : bool begin j := mod(2 * j + 1, 7); return not(c) end",
    "pair": "(n : int) : int array(2) begin return [note(n), j]; end",
    "gap": "(n : int, k : int) : int begin return n - k; end",
    "double": "(c : rational) : rational begin return 2 * c; end",
    "swap": "(u : int array(2)) : void begin var n : int = u[0]; u[0] := u[1]; u[1] := n end",
    "restart": "() : void begin y := 0; end",
    "digest": """() : rational begin
        var n : int = i + 5 * j + 11 * v[0] + 17 * v[1] + 3 * grid[0][1] + 7 * grid[1][0];
        for k from 0 to list_length(items) - 1 do n := 2 * n + items[k] done
        var u : int stack = stack_copy(s); while not(stack_is_empty(u)) do n := 2 * n + stack_pop(u) done
        var g : int queue = queue_copy(f); while not(queue_is_empty(g)) do n := 2 * n + queue_pop(g) done
        if b then n := n + 13 end
        for k from 0 to 2 do if logand(shift_right(w, k), 0b001) = 0b001 then n := 2 * n + k end done
        return rational_of_int(n) + r / 3 + t[0] - 2 * t[1]; end""",
}
RELATIONS = ("<", "<=", "=", "<>", ">=", ">")

# In a form, `{int}` is a random expression of that type. Each type has leaves, pure forms, and forms with
# side effects. Only `{index}`, `{int_divisor}` and `{divisor}` are sure to fit where they stand.
FORMS = {
    "int": (
        "i; j; j; 1; 2; 3; two; v[0]; -1",
        """({int} + {int}); ({int} - {int}); ({int} - {int} + {int}); ({int} * {int}); (-{int}); (2 j);
        ({int} * {int} / {int_divisor}); mod({int}, 3); int_div({int}, {int_divisor});
        pow({int}, 2 + {index}); [j, {int}][{index}]; ({int} * 2 j / 3 two);
        (65536 * 32768 * j + {int}); gap({int}, {int},); {array}[{index}]; grid[{index}][{index}];
        {list}[0]; list_hd({list}); list_length(list_tl({list})); array_length(array_append(v, {array}));
        stack_top(s); queue_top(f); stack_length(s); queue_length(f)""",
        "note({int}); note({int}); note({int}); stack_pop(s); queue_pop(f)",
    ),
    "rational": (
        "r; r; t[1]; half; 2; 1.5; rational_of_int(j)",
        """({rational} + {rational}); ({rational} - {rational}); ({rational} * {rational}); (- 2 r);
        ({rational} / {divisor}); ({rational} * 3 r); (1/2 r); pow({divisor}, {index} - 1); t[{index}];
        double({rational}); rational_of_int({int})""",
        "rational_of_int(note({int})); rational_of_int(stack_pop(s))",
    ),
    "bool": (
        "b; not(b); (i = 0); (j > 1); (r <= 1); True; False",
        """({int} {relation} {int}); ({int} {relation} {int}); ({rational} {relation} {rational});
        ({bool} & {bool}); ({bool} && {bool} & {bool}); ({bool} | {bool}); ({bool} || {bool});
        ({bool} => {bool}); not({bool}); ({bool} = {bool}); ({word} {relation} {word});
        ({array} {relation} {array}); ({list} <> {list}); (j inside [0, i + 1]); (r inside [1{semicolon} 2]);
        (forall k in [0, 1]: v[k] > i); array_mem({int}, {array}); list_mem({int}, {list});
        list_is_empty(list_tl({list})); stack_is_empty(s); queue_is_empty(f); (items = list([]))""",
        "flip({bool})",
    ),
    "word": (
        "w; w; 0b101",
        """logand({word}, {word}); logor({word}, {word}); logxor({word}, {word}); lognot({word});
        shift_left({word}, {index}); shift_right({word}, 1 + {index})""",
        "shift_left(w, mod(note(1), 2))",
    ),
    "array": ("v; v; grid[1]; [0, two]", "[{int}, {int}]; array_copy({array}); grid[{index}]", "pair({int})"),
    "list": (
        "items; list([1, 2])",
        "list_cons({int}, {list}); list_rev({list}); list([{int}, {int}])",
        "items",
    ),
    "index": ("0; 1; mod(j * j, 2)", "mod(pow(mod({int}, 5), 2), 2)", "mod(note(1), 2); note(0)"),
    "int_divisor": ("(j * j + 1)", "(3 + mod({int}, 3))", "note(2)"),
    "divisor": ("2; (r * r + 1)", "(1 + pow({rational}, 2))", "rational_of_int(note(3))"),
}
TARGETS = {"int": "i", "rational": "r", "bool": "b", "word": "w", "array": "v", "list": "items"}
COMMANDS = """i := {int}; i := {int}; j := {int}; r <- {rational}; r := {rational}; b := {bool}; b := {bool};
    w := {word}; v := {array}; v[{index}] := {int}; grid[{index}][{index}] := {int}; t[{index}] := {rational};
    items := {list}; b := fill_left({word}, 1) > fill_right({word}, 1); x := {rational};
    x := {rational} * y - {rational}; y := x / {divisor} + {rational}"""
INSTRUCTIONS = """stack_push({int}, s); queue_push({int}, f); swap({array}); restart();
    stack_clear(stack_copy(s)); queue_clear(f)"""


class Dice(random.Random):
    def one(self, *choices):
        return self.choice(choices)

    def form(self, forms):
        """One of the texts between semicolons."""
        return self.choice(forms.split(";")).strip()

    def odds(self, probability):
        return self.random() < probability

    def maybe(self, probability, text):
        return text if self.odds(probability) else ""

    def listed(self, items):
        return ", ".join(items) + self.maybe(0.25 * bool(items), ",")


class Code:
    """`code[kind]` is a random expression, so a form is filled with `format_map(code)`."""

    def __init__(self, dice, depth, *, effects=False):
        self.dice, self.depth, self.effects = dice, depth, effects

    def __getitem__(self, kind):
        dice = self.dice
        if kind not in FORMS:
            return {"relation": dice.choice(RELATIONS), "semicolon": ";"}[kind]
        leaves, pure, impure = FORMS[kind]
        if self.effects and self.depth >= 0 and dice.odds(0.3):
            forms = impure
        else:
            forms = leaves if self.depth <= 0 or dice.odds(0.15) else pure
        return dice.form(forms).format_map(Code(dice, self.depth - 1, effects=self.effects))

    def tour(self, turn):
        """Assignments of the next few forms, so that a few dozen turns have had them all."""
        forms = [(kind, form.strip()) for kind in TARGETS for form in FORMS[kind][1].split(";")]
        taken = (forms[(2 * turn + step) % len(forms)] for step in range(2))
        return " ".join(f"{TARGETS[kind]} := {form.format_map(self)};" for kind, form in taken)

    def command(self):
        return self.dice.form(COMMANDS).format_map(self)

    def block(self, nesting=1, least=0):
        statements = [self._statement(nesting) for _ in range(self.dice.randint(least, least + 2))]
        text = " ".join(statement + separator for statement, separator in statements)
        return text.rstrip(";,") if self.dice.odds(0.5) else text

    def _statement(self, nesting):
        """A statement, and what separates it from the next."""
        dice = self.dice
        if not nesting or dice.odds(0.6):
            simple = self.command() if dice.odds(0.8) else dice.form(INSTRUCTIONS).format_map(self)
            return simple, dice.one(";", ";", ",")
        body, name = self.block(nesting - 1), f"k{nesting}"
        if dice.odds(0.2):
            return f"var {name} : int = 0; while {name} < 2 do {name} := {name} + 1; {body} done", ";"
        if dice.odds(0.3):
            span = f"{self['index']} {dice.one('to', 'downto')} {self['index']}"
            return f"for {name} from {span} do i := 2 * i + {name}; {body} done", dice.one("", ";")
        then, otherwise = (
            dice.one(
                self.block(nesting - 1), "()", f"({self.command()})", f"({self.command()}; {self.block(0)})"
            )
            for _ in range(2)
        )
        return f"if {self['bool']} then {then} {dice.maybe(0.6, f'else {otherwise}')} end", dice.one("", ";")
