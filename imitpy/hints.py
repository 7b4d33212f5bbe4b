"""The names of `typing` that every run's modules use. Importing `typing` takes a twentieth of a small run.

The type checker sees the real ones. At run time they are placeholders, since annotations are not evaluated.
"""

TYPE_CHECKING = False  # type checkers take any variable of this name for true

if TYPE_CHECKING:
    from typing import Any as Any
    from typing import Generic as Generic
    from typing import NoReturn as NoReturn
    from typing import Protocol as Protocol
    from typing import TextIO as TextIO
    from typing import TypeAlias as TypeAlias
    from typing import TypeVar as TypeVar
    from typing import dataclass_transform as dataclass_transform
else:
    Any = NoReturn = Protocol = TextIO = TypeAlias = object

    class Generic:
        __slots__ = ()
        __class_getitem__ = classmethod(lambda cls, _: cls)

    def TypeVar(*_, **__):
        return object

    def dataclass_transform(**_):
        return lambda decorator: decorator
