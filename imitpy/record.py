"""Named tuples and dataclasses that cost little to define.

Every run defines some 130 of them. The standard library compiles code for each one, and imports `inspect`,
which took a third of a small run. Here one function is compiled for each number of fields, and renamed.
A module that uses these needs `from __future__ import annotations`.
"""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from operator import attrgetter
from types import CodeType, FunctionType

from imitpy.hints import TYPE_CHECKING, Any, TypeAlias, TypeVar, dataclass_transform

T = TypeVar("T")

Body: TypeAlias = Mapping[str, Any]  # of a class statement


@cache
def _code(template: str, item: str, count: int) -> CodeType:
    names = [f"_{number}" for number in range(count)]
    defined: dict[str, FunctionType] = {}
    exec(template.format("".join(map("{}, ".format, names)), "".join(map(item.format, names))), {}, defined)
    return defined.popitem()[1].__code__


def _constructor(body: Body, template: str, item: str) -> FunctionType:
    """A function from the template, whose arguments are the class's fields, with their defaults."""
    names = tuple(body["__annotations__"])
    code, renamed = _code(template, item, len(names)), {f"_{n}": name for n, name in enumerate(names)}
    code = code.replace(
        co_varnames=("_self", *names), co_names=tuple([renamed.get(name, name) for name in code.co_names])
    )
    return FunctionType(code, {"_new": tuple.__new__}, None, tuple([body[n] for n in names if n in body]))


def _built(name: str, bases: tuple[type, ...], body: Body, members: dict[str, Any]) -> Any:
    """The class with further members, and without its fields' defaults."""
    fields = tuple(body["__annotations__"])
    own = {key: body[key] for key in body.keys() - {*fields, "__dict__", "__weakref__"}}
    return type(name, bases, {"__match_args__": fields} | members | own)


@cache
def _standard(cls: type, frozen: bool) -> type:
    """The standard dataclass with the same fields."""
    from dataclasses import MISSING, field, make_dataclass

    def described(default: object) -> Any:
        return (
            field(default=default) if isinstance(default, Hashable) else field(default_factory=type(default))
        )

    fields = [
        (name, kind, described(vars(cls).get(name, MISSING))) for name, kind in cls.__annotations__.items()
    ]
    return make_dataclass(cls.__name__, fields, frozen=frozen)


class _Borrowed:
    """Lets the functions of `dataclasses` take a record, and imports that module only if one does."""

    def __init__(self, cls: type, frozen: bool) -> None:
        self._original = cls, frozen

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, *_: object) -> Any:
        return getattr(_standard(*self._original), self._name)


def _record(cls: type, *, hashable: bool) -> Any:
    names = tuple(cls.__annotations__)
    compared = [name for name in names if name not in getattr(cls, "_uncompared", ())]
    key = attrgetter(*compared)
    members = {
        "__slots__": names,
        "__dataclass_fields__": _Borrowed(cls, hashable),
        "__dataclass_params__": _Borrowed(cls, hashable),
        "__init__": _constructor(vars(cls), "def __init__(_self, {}): {}", "_self.{0} = {0}; "),
        "__eq__": lambda self, other: type(other) is type(self) and key(self) == key(other),
        "__hash__": (lambda self: hash(key(self))) if hashable else None,
        "__repr__": lambda self: _shown(self, compared),
    }
    return _built(cls.__name__, (), vars(cls), members)


def _shown(value: object, names: list[str] | tuple[str, ...]) -> str:
    return f"{type(value).__name__}({', '.join([f'{name}={getattr(value, name)!r}' for name in names])})"


@dataclass_transform(frozen_default=True)
def record(cls: type[T]) -> type[T]:
    """A hashable dataclass, which the type checker holds frozen. `_uncompared` may name some fields."""
    made: type[T] = _record(cls, hashable=True)
    return made


@dataclass_transform()
def mutable_record(cls: type[T]) -> type[T]:
    made: type[T] = _record(cls, hashable=False)
    return made


if TYPE_CHECKING:
    from dataclasses import replace as replace
    from typing import NamedTuple as NamedTuple
else:

    def replace(value, /, **changes):
        return type(value)(**{name: getattr(value, name) for name in value.__slots__} | changes)

    _Getter: Callable[[int, None], Any] = type(namedtuple("Sample", "field").field)

    class _Tuple(tuple):
        __slots__ = ()
        _make = classmethod(tuple.__new__)

        def _asdict(self):
            return dict(zip(self._fields, self, strict=True))

        def _replace(self, /, **changes):
            made = tuple.__new__(type(self), map(changes.pop, self._fields, self))
            if changes:
                raise ValueError(f"no such fields: {list(changes)}")
            return made

        def __getnewargs__(self):
            return tuple(self)

        def __repr__(self):
            return _shown(self, self._fields)

    class _TupleMaker(type):
        def __new__(mcs, name, bases, body):
            if not bases:
                return super().__new__(mcs, name, bases, body)
            getters = {field: _Getter(index, None) for index, field in enumerate(body["__annotations__"])}
            new = _constructor(body, "def __new__(_self, {}): return _new(_self, ({}))", "{}, ")
            return _built(
                name, (_Tuple,), body, {"__slots__": (), "_fields": (*getters,), "__new__": new, **getters}
            )

    class NamedTuple(metaclass=_TupleMaker):
        """As `typing.NamedTuple`."""
