"""Turning what callers pass into arrays that Rust can borrow."""

import numpy as np
from numpy.typing import ArrayLike

from gtoc11.errors import InputError
from gtoc11.model.checked import Floats


def as_floats(name: str, value: ArrayLike) -> Floats:
    """`value` as contiguous, aligned doubles; copied only if it is not so already."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    floats = np.asarray(array, np.float64, order="C")
    return floats if floats.flags.aligned else floats.copy()


def common_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape to which the named arguments' rows broadcast."""
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        counts = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise InputError(f"the numbers of rows do not match: {counts}") from None
