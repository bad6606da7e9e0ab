"""Some rows of a table, whose cells become numbers when their column is asked for."""

import contextlib
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from gtoc11.astro.epochs import MAX_MJD
from gtoc11.errors import InputError
from gtoc11.support.fields import Numbers, has_only_numbers, is_number
from gtoc11.support.types import Floats
from gtoc11.tables.dates import mjd_of_cell
from gtoc11.tables.header import Header, Place
from gtoc11.tables.table import Batch
from gtoc11.tables.units import CALENDAR, JULIAN_DATE, MJD, Unit

Flags = NDArray[np.bool_]

_MISSING = frozenset(("", "-", "--", "---", "na", "n/a", "n.a.", "#n/a", "null", "none", "<na>", "nat"))
#: From the year 1000 to 9999, written as yyyymmdd.
_CALENDAR_NUMBERS = 1e7, 1e8
#: The years 1990 to 2040 in a spreadsheet. As MJDs they are before 2000, and so before any recent epoch.
SPREADSHEET_DAYS = 32874, 51544


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _as_text(value: float) -> str:
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


def _last_digit(cell: str) -> float:
    """What one in the last place of a number is worth. That of a date is taken as a day."""
    if not is_number(cell):
        return 1.0
    digits, _, exponent = cell.lower().replace("d", "e").replace(",", ".").partition("e")
    # Python writes a whole number with ".0".
    power = float(exponent or 0) - len(digits.removesuffix(".0").partition(".")[2])
    return float(10.0 ** min(power, 300))


class Cells:
    def __init__(self, header: Header, batch: Batch, spelling: Numbers) -> None:
        """`spelling` is that of the whole file."""
        self.header = header
        self.lines = batch.lines
        self._batch = batch
        self._spelling = spelling

    def __len__(self) -> int:
        return len(self.lines)

    def fault(self, row: int, cause: str) -> InputError:
        return self.header.table.fault(self.lines[row], cause)

    def texts_at(self, index: int) -> list[str]:
        column = self._batch.column(index)
        if isinstance(column, np.ndarray):
            return list(map(_as_text, column.tolist()))
        return [cell.strip().strip("' ") for cell in column]

    def texts(self, name: str) -> list[str]:
        return self.texts_at(self.header.find(name).column)

    def numbers(self, name: str, wanted: Flags | None = None) -> Floats:
        """In the catalogue's unit. NaN where a cell is blank or not `wanted`, or there is no such column."""
        values = np.full(len(self), np.nan)
        rows = np.arange(len(self)) if wanted is None else np.flatnonzero(wanted)
        if name in self.header and len(rows):
            values[rows] = self._read(name, self.header.find(name), rows.tolist(), strict=True)
        return values

    def filled_numbers_at(self, index: int) -> Floats:
        """A column as it is written, in no unit. Each cell must hold a finite number."""
        title = f"{self.header.titles[index]:.60}" or f"column {index + 1}"
        numbers = np.empty(len(self))
        for row, cell in enumerate(self.texts_at(index)):
            numbers[row] = self._float(title, row, cell, self._spelling)
            if not math.isfinite(numbers[row]):
                found = f"'{cell:.40}', not a finite number" if cell else "empty"
                raise self.fault(row, f"'{title}' is {found}")
        return numbers

    def evidence(self, name: str, place: Place) -> Floats:
        """A column that is only compared with others. What is not a number there says nothing, and is NaN."""
        return self._read(name, place, range(len(self)), strict=False)

    def rounding(self, place: Place) -> Floats:
        """One in the last printed digit of each cell, in the catalogue's unit."""
        steps: Floats = np.array(list(map(_last_digit, self.texts_at(place.column))))
        return steps * (place.unit.scale if place.unit else 1.0)

    def date_unit(self, name: str) -> Unit:
        """The unit of a column of dates: as stated, or as the size of its first cell shows it."""
        place = self.header.find(name)
        first = next((cell for cell in self.texts_at(place.column) if not is_missing(cell)), "0")
        if not is_number(first):
            return CALENDAR
        size = float(Numbers("").spelt_for_python(1, first))
        return place.unit or (MJD if size <= MAX_MJD else JULIAN_DATE if size < 1e7 else CALENDAR)

    def _read(self, name: str, place: Place, rows: Sequence[int], *, strict: bool) -> Floats:
        column = self._batch.column(place.column)
        is_date = self.header.vocabulary[name].is_date
        if isinstance(column, np.ndarray):
            plain: Floats | None = column[np.asarray(rows)]
            cells = None
        else:
            cells = list(map(str.strip, column if len(rows) == len(self) else map(column.__getitem__, rows)))
            plain = self._plain(rows, cells, strict)
        if plain is not None and not (is_date and self._has_calendar_numbers(plain, place)):
            values = self._converted(plain, place, is_date)
        else:
            cells = cells or [_as_text(value) for value in np.asarray(column)[np.asarray(rows)].tolist()]
            values = np.array(list(self._one_by_one(name, place, rows, cells, strict)))
        if strict and is_date and not place.unit and place.title.lower() == "date":
            self._refuse_spreadsheet_days(name, place, rows, values)
        return values

    def _plain(self, rows: Sequence[int], cells: list[str], strict: bool) -> Floats | None:
        """A column of nothing but numbers in the official spelling, and blanks."""
        if not has_only_numbers("".join(cells)):
            return None
        try:
            filled = cells if all(cells) else (cell or "nan" for cell in cells)
            values = np.fromiter(map(float, filled), float)
        except ValueError:
            return None
        for row, cell in zip(rows, cells, strict=True) if strict else ():
            if "." in cell:
                self._spelling.spelt_for_python(self.lines[row], cell)
                break
        return values

    @staticmethod
    def _has_calendar_numbers(values: Floats, place: Place) -> bool:
        return bool(place.unit and place.unit.is_calendar) or bool((values >= _CALENDAR_NUMBERS[0]).any())

    def _converted(self, values: Floats, place: Place, is_date: bool) -> Floats:
        if place.unit:
            return place.unit.converted(values)
        if is_date and self.header.table.is_titled:
            # JPL's "epoch" and "tp" are Julian dates, and no MJD is so large.
            as_mjd = values + JULIAN_DATE.offset
            return np.where((values > MAX_MJD) & (as_mjd <= MAX_MJD), as_mjd, values)
        return values

    def _one_by_one(
        self, name: str, place: Place, rows: Sequence[int], cells: list[str], strict: bool
    ) -> Iterator[float]:
        read = self._epoch if self.header.vocabulary[name].is_date else self._number
        spelling = self._spelling if strict else self._spelling.copy()
        known: dict[str, float] = {}
        for row, cell in zip(rows, cells, strict=True):
            if cell not in known:
                try:
                    known[cell] = read(name, place, row, cell, spelling)
                except InputError:
                    if strict:
                        raise
                    known[cell] = math.nan
            yield known[cell]

    def _float(self, name: str, row: int, cell: str, spelling: Numbers) -> float:
        if is_number(bare := cell.strip("'")):
            return float(spelling.spelt_for_python(self.lines[row], bare))
        if is_missing(cell):
            return math.nan
        raise self.fault(row, f"'{name}' is '{cell:.40}', not a number")

    def _number(self, name: str, place: Place, row: int, cell: str, spelling: Numbers) -> float:
        return self._float(name, row, cell, spelling) * (place.unit.scale if place.unit else 1.0)

    def _epoch(self, name: str, place: Place, row: int, cell: str, spelling: Numbers) -> float:
        if is_number(cell) or is_missing(cell):
            value = self._float(name, row, cell, spelling)
            least, most = _CALENDAR_NUMBERS
            looks_so = self.header.table.is_titled and least <= value < most
            if not (place.unit.is_calendar if place.unit else looks_so) or math.isnan(value):
                return float(self._converted(np.array(value), place, is_date=True))
        with contextlib.suppress(ValueError):
            return mjd_of_cell(cell)
        raise self.fault(row, f"'{name}' is '{cell:.40}', not a number or a date such as 2121-01-01")

    def _refuse_spreadsheet_days(self, name: str, place: Place, rows: Sequence[int], values: Floats) -> None:
        least, most = SPREADSHEET_DAYS
        suspects = np.flatnonzero((least <= values) & (values < most)).tolist()
        cells = self.texts_at(place.column) if suspects else []
        for row in map(rows.__getitem__, suspects):
            if is_number(cells[row]) and len(cells[row].partition(".")[0]) == 5:
                cause = f"the date {cells[row]} may be an MJD or a spreadsheet's count of days from 1900"
                raise self.fault(row, f"{cause}; write ISO dates, or give '{name}' the title 'MJD'")


def cells_of(header: Header) -> Iterator[Cells]:
    spelling = Numbers(header.table.source)
    return (Cells(header, batch, spelling) for batch in header.table.batches)
