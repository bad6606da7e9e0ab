"""Checks of the numbers that describe a spacecraft or a limit, and values that are made of such numbers."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtoc11.astro.arrays import as_floats, row_prefix
from gtoc11.errors import InputError
from gtoc11.support.types import Floats, Mask


def require(name: str, numbers: Floats, holds: Mask, rule: str) -> Floats:
    """The `numbers`, if the rule holds for each."""
    if not np.all(holds):
        bad = ~np.asarray(holds)
        first = np.broadcast_to(numbers, bad.shape)[bad].flat[0]
        raise InputError(f"{row_prefix(bad.argmax(), bad.shape)}{name} must be {rule}, not {first:g}")
    return numbers


def positive(name: str, value: object, unit: str) -> Floats:
    """`value` in `unit`, if each of its numbers is positive and finite."""
    numbers = as_floats(name, value, unit)
    return require(name, numbers, (numbers > 0) & (numbers < np.inf), "a positive finite number")


def not_negative(name: str, value: object, unit: str) -> Floats:
    """The same, but zero will do."""
    numbers = as_floats(name, value, unit)
    return require(name, numbers, (numbers >= 0) & (numbers < np.inf), "a finite number from 0")


def frozen(numbers: NDArray[Any]) -> Any:
    """A Python number for an array without axes, and otherwise a copy that cannot be written to."""
    if not numbers.ndim:
        return numbers.item()
    copy = numbers.copy()
    copy.flags.writeable = False
    return copy


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Numbers:
    """A value whose fields are its constructor's arguments, in order. Each may be an array."""

    def _keep(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, frozen(value) if isinstance(value, np.ndarray) else value)

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def _key(self) -> tuple[object, ...]:
        return tuple(
            (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value
            for value in self._values()
        )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, type(self)) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._values()

    def __repr__(self) -> str:
        def text(value: object) -> str:
            if isinstance(value, np.ndarray):
                return f"<array of shape {value.shape}>"
            return f"{value:.15g}" if isinstance(value, float) else repr(value)

        shown = [
            f"{field.name}={text(value)}"
            for field, value in zip(fields(self), self._values(), strict=True)
            if isinstance(value, np.ndarray) or value != field.default
        ]
        return f"{type(self).__name__}({', '.join(shown)})"
