"""Turning what callers pass into arrays that Rust can borrow."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtoc11.errors import InputError
from gtoc11.model.checked import Floats

_DOUBLE = np.dtype(np.float64)


def _masked(value: object, shape: tuple[int, ...]) -> NDArray[np.bool_] | None:
    """Which elements are masked, in a masked array or in lists of them. `asarray` forgets that."""
    if isinstance(value, list | tuple):
        # numpy itself turns a masked number in a list into NaN, so the last axis needs no search.
        plain = {list, tuple, np.ndarray} if len(shape) == 2 else {np.ndarray}
        if len(shape) < 2 or plain.issuperset(map(type, value)):
            return None
        masks = [_masked(item, shape[1:]) for item in value]
        if all(mask is None for mask in masks):
            return None
        return np.array([np.zeros(shape[1:], bool) if mask is None else mask for mask in masks])
    mask = getattr(value, "mask", None)
    return np.broadcast_to(mask, shape) if isinstance(mask, np.ndarray | np.bool_) and mask.any() else None


def as_floats(name: str, value: ArrayLike, *, masked_as_nan: bool = False) -> Floats:
    """`value` as contiguous, aligned doubles; copied only if it is not so already.

    A masked element is refused, unless the caller deals with NaN in its place.
    """
    # The usual arguments of a call on one vector, which the checks below would take longer than.
    if isinstance(value, float):
        return np.array(value)
    if type(value) is np.ndarray and value.dtype is _DOUBLE and value.flags.carray:
        return value
    try:
        array = np.asarray(value)
    except (ValueError, np.ma.MaskError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if array is not value and (masked := _masked(value, array.shape)) is not None:
        if not masked_as_nan:
            where = f" at {np.argwhere(masked)[0].tolist()}" if masked.ndim else ""
            raise InputError(f"{name} has a masked element{where}; fill it in, or leave its row out")
        array = np.where(masked, np.nan, array)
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
