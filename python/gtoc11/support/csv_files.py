"""The CSV files that the package writes, in which a user's text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

#: A spreadsheet takes a cell that begins so for a formula, even within quotes.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _inert(cell: object) -> object:
    # Some spreadsheets trim a cell before they look at it.
    is_formula = isinstance(cell, str) and cell.lstrip(" \n").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def _line(cells: Iterable[object]) -> str:
    # Before Python 3.13, a cell with a carriage return is quoted only if the lines end in one.
    csv.writer(text := io.StringIO(), lineterminator="\r\n").writerow(map(_inert, cells))
    return text.getvalue().removesuffix("\r\n") + "\n"


def render_rows(titles: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """`None` is an empty cell. Pass numbers as numbers, since the text "-1" gets an apostrophe."""
    return "".join(map(_line, [titles, *rows]))


def render_records(records: Sequence[Mapping[str, object]]) -> str:
    """As `render_rows`, with the first record's keys as the titles."""
    titles = list(records[0])
    return render_rows(titles, ([record[title] for title in titles] for record in records))


def render_columns(columns: Mapping[str, NDArray[Any]]) -> str:
    """As `render_rows`, from an array for each title."""
    return render_rows(list(columns), zip(*(column.tolist() for column in columns.values()), strict=True))
