"""Asteroids' numbers and names, from the columns that a table has for them."""

import math
import re
import string

import numpy as np

from gtoc11.support.fields import is_number
from gtoc11.support.types import Floats
from gtoc11.tables.cells import Cells, is_missing
from gtoc11.tables.elements import source_of
from gtoc11.tables.header import ROW_COUNT_TITLE, Header
from gtoc11.tables.sources import AS_GIVEN, Source

#: From the most telling to the least.
_NAME_COLUMNS = ("full_name", "name", "designation")
_BASE_62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
#: The first number that is packed with a tilde.
_TILDE_ZERO = 620_000
#: NAIF adds one of these to an asteroid's number: the first in older files, and the second in newer ones.
_SPK_RANGES = ((2_000_000, 3_000_000), (20_000_000, 50_000_000))

#: 2004 MN4, 2004MN4 or 6344 P-L: a year or a survey's count, and not the asteroid's number.
#: Two letters that begin a name, as in 1972 Yi Xing, are of mixed case or have another word after them.
_PROVISIONAL = re.compile(
    r"\(?(?:(?:18|19|20)\d\d[ _]?(?:[A-Za-z]{2}\d+|(?:[A-Z]{2}|[a-z]{2})(?![ _'-]+[^\W\d]))"
    r"|\d{4}[ _]?(?i:P-?L|T-?[123]))(?![^\W_])"
)
#: 433, 433 Eros, (433) Eros, 4953 (1990 MU), or JPL's a0000433.
_NUMBERED = re.compile(r"(?:a(?=\d{7}$)|\()?([0-9]{1,15})(?:\.0*$|$|\)|[\s_]+[^\d\s])")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])")
_PACKED_NUMBER = re.compile(r"[0-9A-Za-z]\d{4}|~[0-9A-Za-z]{4}", re.A)
_PACKED_PROVISIONAL = re.compile(r"([I-L])(\d\d)([A-Z])([0-9A-Za-z])(\d)([A-Z])", re.A)
_PACKED_SURVEY = re.compile(r"([PT])([L123])S(\d{4})", re.A)


def unpacked(packed: str) -> str:
    """The Minor Planet Center's packed number or designation, as it is spoken. Any other text is left."""
    if _PACKED_NUMBER.fullmatch(packed):
        if packed[0] != "~":
            return str(_BASE_62.index(packed[0]) * 10_000 + int(packed[1:]))
        return str(_TILDE_ZERO + sum(_BASE_62.index(digit) * 62**n for n, digit in enumerate(packed[:0:-1])))
    if parts := _PACKED_PROVISIONAL.fullmatch(packed):
        century, year, half_month, tens, ones, letter = parts.groups()
        cycle = _BASE_62.index(tens) * 10 + int(ones)
        return f"{_BASE_62.index(century)}{year} {half_month}{letter}{cycle or ''}"
    if parts := _PACKED_SURVEY.fullmatch(packed):
        return f"{parts[3]} {parts[1]}-{parts[2]}"
    return packed


def _number_in(name: str) -> float:
    if name.isascii() and name.isdecimal() and len(name) < 16:
        return float(name)
    spoken = unpacked(name)
    found = None if _PROVISIONAL.match(spoken) else _NUMBERED.match(spoken)
    return float(found[1]) if found else math.nan


def _from_id_column(cells: Cells, name: str, names: list[str]) -> Floats:
    """A column of ids may hold names. But one damaged id must not renumber the whole catalogue."""
    texts = cells.texts(name)
    numeric = np.array([text.isdecimal() or is_number(text) for text in texts])
    ids = cells.numbers(name, numeric)
    for row in np.flatnonzero(np.isnan(ids)).tolist():
        text = texts[row]
        ids[row] = _number_in(text)
        if numeric[row] or is_missing(text):
            if not names[row]:
                raise cells.fault(row, f"'{name}' is empty")
        elif math.isnan(ids[row]) and not _PROVISIONAL.match(unpacked(text)):
            is_name = any(map(str.isalpha, text)) and not _SPREADSHEET_ERROR.fullmatch(text)
            if not is_name or 2 * np.count_nonzero(numeric) >= len(texts):
                raise cells.fault(
                    row, f"'{name}' is '{text:.40}', not a number; {cells.header.way_out('name')}"
                )
    return ids


def _from_spk_ids(cells: Cells) -> Floats:
    codes = cells.numbers("spkid")
    numbers = np.full(len(cells), np.nan)
    for zero, end in _SPK_RANGES:
        numbers = np.where((zero < codes) & (codes < end), codes - zero, numbers)
    return numbers


def _id_columns(header: Header) -> list[str]:
    """The columns that may give a row its number, in the order of their use."""
    present = [name for name in ("id", "spkid", *reversed(_NAME_COLUMNS)) if name in header]
    if "index" in header.named or ("index" in header and set(present) <= {"name"}):
        return ["index"]
    if "spkid" in header.named and "id" not in header.named:
        return [name for name in present if name != "id"]
    return ["id"] if "id" in header else present


class Numbering:
    """Reads each batch's numbers and names, and remembers where the numbers came from."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._columns = _id_columns(header)
        self._used: set[str] = set()

    @property
    def is_row_count(self) -> bool:
        """Whether the numbers only count the rows, so that a 0 among them is no fault."""
        return self._columns == ["index"] and "index" not in self._header.named

    def names(self, cells: Cells) -> list[str]:
        """Each row's most telling name, or nothing."""
        names = [""] * len(cells)
        for column in (*_NAME_COLUMNS, "id", "spkid"):
            if column in self._header and not all(names):
                texts = cells.texts(column)
                if column in ("designation", "id"):
                    texts = [text if text.isdecimal() else unpacked(text) for text in texts]
                names = [name or text for name, text in zip(names, texts, strict=True)]
        return names

    def numbers(self, cells: Cells, names: list[str]) -> Floats:
        """Each row's number, or NaN."""
        numbers = np.full(len(cells), np.nan)
        if not self._columns:
            self._refuse_unknown_ids(cells)
        for column in self._columns:
            unknown = np.flatnonzero(np.isnan(numbers))
            if not len(unknown):
                break
            if column in ("id", "index"):
                numbers = _from_id_column(cells, column, names)
            elif column == "spkid":
                numbers = _from_spk_ids(cells)
            else:
                texts = cells.texts(column)
                numbers[unknown] = [_number_in(texts[row]) for row in unknown.tolist()]
            if not np.isnan(numbers[unknown]).all():
                self._used.add(column)
        return numbers

    def _refuse_unknown_ids(self, cells: Cells) -> None:
        header = self._header
        if not header.is_unknown(0) or "id" in header.denied or ROW_COUNT_TITLE.fullmatch(header.titles[0]):
            return
        firsts = cells.texts_at(0)
        if all(first.removesuffix(".0").isdigit() for first in firsts) and len(set(firsts)) == len(firsts):
            cause = f"cannot tell whether '{header.titles[0]:.60}' holds the ids"
            raise header.fault(f"{cause}; {header.way_out('id')}; or give id=none")

    def source(self, is_renumbered: bool) -> Source:
        if is_renumbered:
            return Source("", "", "the usable rows, numbered from 1")
        formulas = {"id": AS_GIVEN, "index": AS_GIVEN, "spkid": "the SPK id less 2,000,000 or 20,000,000"}
        return Source.first_of(
            [
                source_of(self._header, column)._replace(
                    formula=formulas.get(column, "the asteroid's number")
                )
                for column in self._columns
                if column in self._used
            ]
        )
