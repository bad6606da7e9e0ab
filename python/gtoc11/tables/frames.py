"""Tables in memory: those of pandas, astropy and polars, numpy's record arrays, and dictionaries of columns.

None of those libraries is imported. Each column becomes what a CSV of the table would hold.
"""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from gtoc11.astro.arrays import as_floats
from gtoc11.astro.epochs import MJD
from gtoc11.astro.units import in_unit, is_astropy_time, stated_unit
from gtoc11.errors import InputError
from gtoc11.support.types import Floats
from gtoc11.tables.header import Choice, Header
from gtoc11.tables.table import BATCH_ROWS, Table
from gtoc11.tables.titles import Vocabulary, words_of

SOURCE = "the data frame"

#: A unit that no title may have is converted to whichever of these is of its kind.
_OWN_UNITS = ("km", "deg", "kg", "day", "deg/day", "km**3/s**2", "")


class Frame(Protocol):
    """Anything that gives a column for a title."""

    def __getitem__(self, title: Any, /) -> Any: ...


def is_frame(value: object) -> bool:
    is_record_array = isinstance(value, np.ndarray) and value.dtype.names is not None
    return is_record_array or isinstance(value, Mapping) or hasattr(value, "columns")


def _titled_columns(frame: Any) -> list[tuple[Any, Any]]:
    if hasattr(frame, "set_index"):
        # An index is a column if it has a name, as set_index leaves it.
        names = [name for name in frame.index.names if name is not None and name not in frame.columns]
        levels = [(name, frame.index.get_level_values(name).to_series()) for name in names]
        return [*levels, *frame.items()]
    titles = getattr(getattr(frame, "dtype", None), "names", None) or getattr(frame, "columns", frame)
    return [(title, frame[title]) for title in titles]


def _as_text(cell: object) -> str:
    if cell is None or cell is np.ma.masked:
        return ""
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def _cells(column: Any) -> Floats | list[str]:
    values = np.asarray(column)
    mask = getattr(column, "mask", None)
    masked = np.broadcast_to(mask if isinstance(mask, np.ndarray) else False, values.shape)
    if values.ndim != 1:
        return ["(an array)"] * len(column)
    if values.dtype.kind not in "fiu":
        return [
            "" if hidden else _as_text(cell) for cell, hidden in zip(values.tolist(), masked, strict=True)
        ]
    # A single is read by its printed digits, as a CSV would have it.
    numbers = (values.astype(str) if values.dtype == np.float32 else values).astype(np.float64)
    numbers[masked] = math.nan
    return numbers


def _is_dates(column: Any) -> bool:
    return is_astropy_time(column) or getattr(getattr(column, "dtype", None), "kind", "") == "M"


def _cells_and_unit(title: str, column: Any, vocabulary: Vocabulary) -> tuple[Floats | list[str], str]:
    if _is_dates(column):
        return as_floats(f"column '{title}'", column, MJD, masked_as_nan=True), "MJD"
    if np.asarray(column).dtype.kind == "m":
        return in_unit(f"column '{title}'", column, "day"), "day"
    unit = "" if stated_unit(column) is None else str(stated_unit(column))
    spelt = "".join(words_of(unit)).lower()
    # "Mm" must not pass for "mm", nor "km s" for "km / s".
    if not unit or (unit.isalpha() and any(spelt in known.units for known in vocabulary.columns)):
        return _cells(column), unit
    for own in _OWN_UNITS:
        with contextlib.suppress(InputError):
            return as_floats(title, column, own, masked_as_nan=True), own
    return _cells(column), unit


@dataclass(frozen=True)
class _Slice:
    lines: range
    columns: Sequence[Floats | list[str]]

    def column(self, index: int) -> Floats | list[str]:
        return self.columns[index][self.lines.start : self.lines.stop]


def _title(label: object) -> str:
    """pandas gives a column that has two rows of titles a tuple of them."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if not str(part).startswith("Unnamed: ")).strip()


def read_frame(frame: Frame, vocabulary: Vocabulary, chosen: Mapping[str, Choice]) -> Header:
    """The table's header, which holds the table. Its rows count from 0, as Python's do."""
    labelled = _titled_columns(frame)
    lengths = {
        len(column) if hasattr(column, "__len__") and np.ndim(column) else -1 for _, column in labelled
    }
    if len(lengths) != 1 or (rows := lengths.pop()) < 0:
        raise InputError(f"{SOURCE} must have columns, all of one length")
    titles = [_title(label) for label, _ in labelled]
    read = [
        _cells_and_unit(title, column, vocabulary)
        for title, (_, column) in zip(titles, labelled, strict=True)
    ]
    columns = [cells for cells, _ in read]
    batches = (
        _Slice(range(rows)[start : start + BATCH_ROWS], columns) for start in range(0, rows, BATCH_ROWS)
    )
    order = next((order for order in vocabulary.orders if len(order) == len(titles)), None)
    is_titled = not order or bool(chosen) or any(map(vocabulary.meanings, titles))
    notes = getattr(frame, "meta", None) or getattr(frame, "attrs", None)
    table = Table(
        SOURCE,
        "titled columns" if is_titled else "columns in the official order",
        titles if is_titled or not order else order,
        batches,
        marks=[unit for _, unit in read],
        remarks=str(notes) if isinstance(notes, Mapping) else "",
        is_titled=is_titled,
        counts="row",
    )
    return Header(table, vocabulary, chosen)
