"""Tables in memory: those of pandas, astropy and polars, numpy's record arrays, dictionaries and their lists.

None of those libraries is imported. Each column becomes what a CSV of the table would hold.
"""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from gtoc11.astro.arrays import as_floats
from gtoc11.astro.epochs import MJD
from gtoc11.astro.units import in_unit, is_astropy_time, stated_unit
from gtoc11.errors import InputError
from gtoc11.support.files import PathLike
from gtoc11.support.types import Floats
from gtoc11.tables.header import Choice, Header
from gtoc11.tables.table import BATCH_ROWS, OF_THE_ORBIT, Table
from gtoc11.tables.titles import Vocabulary, words_of

SOURCE = "the data frame"
_ARRAY = "(an array)"

#: A unit that no title may have is converted to whichever of these is of its kind.
_OWN_UNITS = ("km", "deg", "kg", "day", "deg/day", "km**3/s**2", "")


class Frame(Protocol):
    """Anything that gives a column for a title."""

    def __getitem__(self, title: Any, /) -> Any: ...


def _is_records(value: object) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(row, Mapping) for row in value)


def is_frame(value: object) -> bool:
    is_record_array = isinstance(value, np.ndarray) and value.dtype.names is not None
    return is_record_array or _is_records(value) or isinstance(value, Mapping) or hasattr(value, "columns")


def _single(cell: object) -> object:
    return _ARRAY if isinstance(cell, list | tuple | Mapping) else cell


def _titled_columns(frame: Any) -> list[tuple[Any, Any]]:
    if _is_records(frame):
        keys = {key: None for row in frame for key in row}
        return [(key, [_single(row.get(key)) for row in frame]) for key in keys]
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
        return [_ARRAY] * len(column)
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
    # A list's cells may each state their unit.
    first = next((cell for cell in column if cell is not None), None) if isinstance(column, list) else column
    if first is not column and (is_astropy_time(first) or stated_unit(first) is not None):
        column = [math.nan if cell is None else cell for cell in column]
    elif not _is_dates(column) and np.asarray(column).dtype.kind == "m":
        return in_unit(f"column '{title}'", column, "day"), "day"
    if _is_dates(column) or is_astropy_time(first):
        return as_floats(f"column '{title}'", column, MJD, masked_as_nan=True), "MJD"
    unit = "" if stated_unit(first) is None else str(stated_unit(first))
    spelt = "".join(words_of(unit)).lower()
    # "Mm" must not pass for "mm", nor "km s" for "km / s".
    is_usual = unit.isalpha() and any(spelt in known.units for known in vocabulary.columns)
    if not unit or (is_usual and first is column):
        return _cells(column), unit
    for own in _OWN_UNITS:
        with contextlib.suppress(InputError):
            return as_floats(title, column, own, masked_as_nan=True), own
    return _cells(column if first is column else list(map(str, column))), unit


class _Slice(NamedTuple):
    lines: range
    columns: Sequence[Floats | list[str]]

    def column(self, index: int) -> Floats | list[str]:
        return self.columns[index]


def _title(label: object) -> str:
    """pandas gives a column that has two rows of titles a tuple of them."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if not str(part).startswith("Unnamed: ")).strip()


def read_frame(
    frame: Frame,
    vocabulary: Vocabulary,
    chosen: Mapping[str, Choice],
    file: tuple[PathLike, str] | None = None,
) -> Header:
    """The header, which holds the table. Rows count from 0, or from 1 with a `file` and its format."""
    source, format = file or (SOURCE, "titled columns")
    labelled = _titled_columns(frame)
    lengths = {len(column) if isinstance(column, list) or np.ndim(column) else -1 for _, column in labelled}
    if len(lengths) != 1 or (rows := lengths.pop()) < 0:
        raise InputError(f"{source} must have columns, all of one length")
    titles = [_title(label) for label, _ in labelled]
    read = [
        _cells_and_unit(title, column, vocabulary)
        for title, (_, column) in zip(titles, labelled, strict=True)
    ]
    lines = range(bool(file), rows + bool(file))
    parts = (slice(start, start + BATCH_ROWS) for start in range(0, rows, BATCH_ROWS))
    batches = (_Slice(lines[part], [cells[part] for cells, _ in read]) for part in parts)
    order = next((order for order in vocabulary.orders if len(order) == len(titles)), None)
    is_titled = not order or bool(chosen) or any(map(vocabulary.meanings, titles))
    notes = getattr(frame, "meta", None) or getattr(frame, "attrs", None)
    said = [str(vars(column).get("description")) for _, column in labelled if hasattr(column, "__dict__")]
    table = Table(
        source,
        format if is_titled else "columns in the official order",
        titles if is_titled or not order else order,
        batches,
        marks=[unit for _, unit in read],
        remarks="\n".join(
            [str(notes) if isinstance(notes, Mapping) else "", *filter(OF_THE_ORBIT.search, said)]
        ),
        is_titled=is_titled,
        counts="row",
    )
    return Header(table, vocabulary, chosen)
