"""Some rows of a table, whose cells become numbers when their column is asked for."""

import contextlib
import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from gtoc11.errors import InputError
from gtoc11.formats.fields import Numbers, has_only_numbers, is_number
from gtoc11.formats.files import fault
from gtoc11.formats.header import Header
from gtoc11.formats.titles import JULIAN_DATE, Unit
from gtoc11.model.checked import Floats
from gtoc11.model.epochs import MAX_MJD, mjd_of_date, mjd_of_text

#: So many rows are held as text at a time.
BATCH_ROWS = 10_000
#: The Minor Planet Center's: century, year, month and day, with A for 10.
PACKED_DATE = re.compile(r"[H-L]\d\d[1-9A-C][1-9A-V]", re.A)

_MISSING = frozenset(("", "-", "--", "---", "na", "n/a", "n.a.", "#n/a", "null", "none"))
#: From the year 1000 to 9999, written as yyyymmdd.
_CALENDAR_NUMBERS = 1e7, 1e8
#: The years 1990 to 2036 in a spreadsheet; as MJDs, 1948 to 1995.
_SPREADSHEET_DAYS = 32874, 50000


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _date(text: str) -> float:
    if PACKED_DATE.fullmatch(text):
        century, month, day = (int(text[place], 36) for place in (0, 3, 4))
        return mjd_of_date(datetime.date(100 * century + int(text[1:3]), month, day))
    return mjd_of_text(re.sub(r"^(\d{4})(\d\d)(\d\d)(?=$|[.,])", r"\1-\2-\3", text))


@dataclass(frozen=True)
class Cells:
    header: Header
    lines: Sequence[int]
    rows: Sequence[Sequence[str]]
    #: Of the whole file.
    spelling: Numbers

    def fault(self, row: int, cause: str) -> InputError:
        return fault(self.header.path, self.lines[row], cause)

    def texts(self, name: str) -> list[str]:
        index, _ = self.header.find(name)
        return [row[index].strip("' ") for row in self.rows]

    def numbers(self, name: str, wanted: NDArray[np.bool_] | None = None) -> Floats:
        """In the column's own unit. NaN where a cell is blank or not `wanted`, or there is no such column."""
        values = np.full(len(self.rows), np.nan)
        rows = range(len(values)) if wanted is None else np.flatnonzero(wanted).tolist()
        if name not in self.header or not rows:
            return values
        (index, unit), is_date = self.header.find(name), self.header.layout[name].is_date
        chosen = self.rows if wanted is None else map(self.rows.__getitem__, rows)
        cells = list(map(str.strip, map(itemgetter(index), chosen)))
        read = self._plain(rows, cells)
        if read is None or (
            is_date and ((unit and unit.is_calendar) or (read >= _CALENDAR_NUMBERS[0]).any())
        ):
            each, known = self._epoch if is_date else self._number, dict[str, float]()
            for row, cell in zip(rows, cells, strict=True):
                if cell not in known:
                    known[cell] = each(row, cell, name, unit)
            read = np.array([known[cell] for cell in cells])
        else:
            read = self._converted(read, unit, is_date)
        values[slice(None) if wanted is None else wanted] = read
        if is_date and not unit and self.header.titles[index].lower() == "date":
            self._refuse_spreadsheet_days(name, rows, cells, read)
        return values

    def _refuse_spreadsheet_days(
        self, name: str, rows: Sequence[int], cells: list[str], read: Floats
    ) -> None:
        least, most = _SPREADSHEET_DAYS
        for place in np.flatnonzero((least <= read) & (read < most)).tolist():
            if is_number(cells[place]) and len(cells[place].partition(".")[0]) == 5:
                cause = f"the date {cells[place]} may be an MJD or a spreadsheet's count of days from 1900"
                raise self.fault(rows[place], f"{cause}; write ISO dates, or give '{name}' the title 'MJD'")

    def _converted(self, values: Floats, unit: Unit | None, is_date: bool) -> Floats:
        if unit:
            return values * unit.scale + unit.offset
        if is_date and self.header.line:
            # JPL's "epoch" and "tp" are Julian dates, and no MJD is so large.
            as_mjd = values + JULIAN_DATE.offset
            return np.where(abs(as_mjd) <= MAX_MJD, as_mjd, values)
        return values

    def _plain(self, rows: Sequence[int], cells: list[str]) -> Floats | None:
        """A column of nothing but numbers in the official spelling, and blanks."""
        if not has_only_numbers("".join(cells)):
            return None
        try:
            values = np.fromiter(
                map(float, cells if all(cells) else (cell or "nan" for cell in cells)), float
            )
        except ValueError:
            return None
        for row, cell in zip(rows, cells, strict=True):
            if "." in cell:
                self.spelling.spelt_for_python(self.lines[row], cell)
                break
        return values

    def _float(self, row: int, cell: str, name: str) -> float:
        if is_number(bare := cell.strip("'")):
            return float(self.spelling.spelt_for_python(self.lines[row], bare))
        if is_missing(cell):
            return math.nan
        raise self.fault(row, f"'{name}' is '{cell:.40}', not a number")

    def _number(self, row: int, cell: str, name: str, unit: Unit | None) -> float:
        return self._float(row, cell, name) * (unit.scale if unit else 1.0)

    def _epoch(self, row: int, cell: str, name: str, unit: Unit | None) -> float:
        if is_number(cell) or is_missing(cell):
            value, (least, most) = self._float(row, cell, name), _CALENDAR_NUMBERS
            is_calendar = unit.is_calendar if unit else bool(self.header.line) and least <= value < most
            if not is_calendar or math.isnan(value):
                return float(self._converted(np.array(value), unit, is_date=True))
        with contextlib.suppress(ValueError):
            return _date(cell)
        raise self.fault(row, f"'{name}' is '{cell:.40}', not a number or a date such as 2121-01-01")
