"""What the values that pass between stages have in common."""

from typing import Self, TypeVar

from gtoc11.errors import InputError

_Kind = TypeVar("_Kind")


class Value:
    """Immutable. Users make one through its checking constructor, and stages through `_made`."""

    def _set(self, **attributes: object) -> None:
        vars(self).update(attributes)

    @classmethod
    def _made(cls, **attributes: object) -> Self:
        value = cls.__new__(cls)
        value._set(**attributes)
        return value

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)


def required(name: str, value: object, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {value!r:.80}")
    return value
