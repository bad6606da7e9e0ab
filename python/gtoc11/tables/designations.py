"""Asteroids' numbers and names, from the columns that a table has for them."""

import math
import re

import numpy as np

from gtoc11.astro.designations import PROVISIONAL, joined, number_in, unpacked, unpacked_designation
from gtoc11.support.fields import is_number
from gtoc11.support.types import Floats
from gtoc11.tables.cells import Cells, is_missing
from gtoc11.tables.elements import source_of
from gtoc11.tables.header import ROW_COUNT_TITLE, Header
from gtoc11.tables.sources import AS_GIVEN, Source

#: From the most telling to the least.
_NAME_COLUMNS = ("full_name", "name", "designation")
#: NAIF adds one of these to an asteroid's number: the first in older files, and the second in newer ones.
_SPK_RANGES = ((2_000_000, 3_000_000), (20_000_000, 50_000_000))
_WHOLE = re.compile(r"[0-9]{1,15}(?:\.0)?")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])")


def _from_id_column(cells: Cells, name: str, names: list[str]) -> Floats:
    """A column of ids may hold names. But one damaged id must not renumber the whole catalogue."""
    texts = cells.texts(name)
    numeric = np.array([text.isdecimal() or is_number(text) for text in texts])
    ids = cells.numbers(name, numeric)
    for row in np.flatnonzero(np.isnan(ids)).tolist():
        text = texts[row]
        ids[row] = number_in(text)
        if numeric[row] or is_missing(text):
            if not names[row]:
                raise cells.fault(row, f"'{name}' is empty")
        elif math.isnan(ids[row]) and not PROVISIONAL.match(unpacked(text)):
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
        self.is_renumbered = False

    @property
    def is_row_count(self) -> bool:
        """Whether the numbers only count the rows, so that a 0 among them is no fault."""
        return self._columns == ["index"] and "index" not in self._header.named

    def names(self, cells: Cells) -> list[str]:
        """Each row's most telling name, with what its other names add; or nothing."""
        names = [""] * len(cells)
        for column in filter(self._header.__contains__, (*_NAME_COLUMNS, "id")):
            unpack = unpacked if column in ("designation", "id") else unpacked_designation
            for row, text in enumerate(cells.texts(column)):
                if not (is_missing(text) or text == "nan" or (column == "id" and is_number(text))):
                    names[row] = joined(names[row], unpack(text))
        if "spkid" in self._header and not all(names):
            codes = zip(names, _from_spk_ids(cells).tolist(), cells.texts("spkid"), strict=True)
            names = [name or (f"{number:.0f}" if number > 0 else code) for name, number, code in codes]
        if "id" in self._header:
            names = [name or text for name, text in zip(names, cells.texts("id"), strict=True)]
        return names

    def numbers(self, cells: Cells, names: list[str]) -> Floats:
        """Each row's number, or NaN."""
        if self._columns not in (["id"], ["index"]):
            return self._from_names(cells, self._columns, self._used)
        self._used.update(self._columns)
        return _from_id_column(cells, self._columns[0], names)

    @staticmethod
    def _from_names(cells: Cells, columns: list[str], used: set[str]) -> Floats:
        numbers = np.full(len(cells), np.nan)
        for column in columns:
            if not len(unknown := np.flatnonzero(np.isnan(numbers))):
                break
            if column == "spkid":
                numbers = _from_spk_ids(cells)
            else:
                texts = cells.texts(column)
                numbers[unknown] = [number_in(texts[row]) for row in unknown.tolist()]
            if not np.isnan(numbers[unknown]).all():
                used.add(column)
        return numbers

    def own_numbers(self, cells: Cells, numbers: Floats) -> Floats:
        """A table with ids of its own may have the asteroids' numbers too."""
        others = [name for name in ("spkid", "designation") if name not in self._columns]
        own = self._from_names(cells, [name for name in others if name in self._header], set())
        return own if self.is_row_count else np.where(np.isnan(own), numbers, own)

    def first_column(self, cells: Cells) -> Floats:
        """Its whole numbers, or NaN, if its title leaves open whether they are the ids."""
        header = self._header
        title = header.titles[0]
        is_open = title == "#" or (header.is_unknown(0) and not ROW_COUNT_TITLE.fullmatch(title))
        if not is_open or "id" in header.denied:
            return np.full(len(cells), np.nan)
        return np.array([float(text) if _WHOLE.fullmatch(text) else math.nan for text in cells.texts_at(0)])

    def stand_ins(self, firsts: Floats) -> Floats:
        """The ids of a table in which not every asteroid has a number, from its `first_column`."""
        header = self._header
        rows = np.arange(1.0, len(firsts) + 1)
        if np.isfinite(firsts).all() and len(np.unique(firsts)) == len(firsts):
            cause = f"cannot tell whether '{header.titles[0]:.60}' holds the ids; {header.way_out('id')}"
            if header.titles[0] != "#" and not self._columns:
                raise header.fault(f"{cause}; or give id=none")
            if header.titles[0] == "#" and firsts.all():
                self._columns = []
                return firsts
            if np.ptp(firsts - rows):
                header.table.warnings.append(f"the rows are numbered from 1, as we {cause}")
        self.is_renumbered = True
        return rows

    def source(self) -> Source:
        if self.is_renumbered:
            return Source("", "", "the usable rows, numbered from 1")
        formulas = {"id": AS_GIVEN, "index": AS_GIVEN, "spkid": "the SPK id less 2,000,000 or 20,000,000"}
        sources = [
            source_of(self._header, column)._replace(formula=formulas.get(column, "the asteroid's number"))
            for column in self._columns
            if column in self._used
        ]
        return Source.first_of(sources or [Source("#", "")])
