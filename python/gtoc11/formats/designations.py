"""Asteroids' numbers and names, from the columns that a table has for them."""

import math
import re
import string

import numpy as np

from gtoc11.formats.cells import Cells, is_missing
from gtoc11.formats.fields import is_number
from gtoc11.model.checked import Floats

#: From the most telling to the least.
_NAME_COLUMNS = ("full_name", "name", "designation")
_BASE_62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
#: The first number that is packed with a tilde.
_TILDE_ZERO = 620_000
#: NAIF adds one of these to an asteroid's number: the first in older files, and the second in newer ones.
_SPK_RANGES = ((2_000_000, 3_000_000), (20_000_000, 50_000_000))

#: 2004 MN4, 2004MN4 or 6344 P-L: a year or a survey's count, and not the asteroid's number.
_PROVISIONAL = re.compile(
    r"\(?(?:(?:18|19|20)\d\d[ _]?[a-z]{2}\d*|\d{4}[ _]?(?:P-?L|T-?[123]))\b", re.I | re.A
)
#: 433, 433 Eros, (433) Eros, 4953 (1990 MU), or JPL's a0000433.
_NUMBERED = re.compile(r"(?:a(?=\d{7}$)|\()?([0-9]{1,15})(?:\.0*$|$|\)|[ _]+[^\d\s])")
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
    found = None if _PROVISIONAL.match(name) else _NUMBERED.match(name)
    return float(found[1]) if found else math.nan


def _ids(cells: Cells, texts: list[str], names: list[str]) -> Floats:
    """A column of ids may hold names. But one damaged id must not renumber the whole catalogue."""
    numeric = np.array([text.isdecimal() or is_number(text) for text in texts])
    ids = cells.numbers("id", numeric)
    for row in np.flatnonzero(np.isnan(ids)).tolist():
        text, ids[row] = texts[row], _number_in(texts[row])
        if numeric[row] or is_missing(text):
            if not names[row]:
                raise cells.fault(row, "'id' is empty")
        elif math.isnan(ids[row]) and not _PROVISIONAL.match(text):
            is_name = any(map(str.isalpha, text)) and text[0] != "#"
            if not is_name or 2 * np.count_nonzero(numeric) >= len(texts):
                raise cells.fault(row, f"'id' is '{text:.40}', not a number; {cells.header.way_out('name')}")
    return ids


def _refuse_unknown_ids(cells: Cells) -> None:
    firsts = [row[0] for row in cells.rows]
    are_whole = all(first.removesuffix(".0").isdigit() for first in firsts)
    if cells.header.is_unknown(0) and are_whole and len(set(firsts)) == len(firsts):
        title = cells.header.titles[0]
        raise cells.header.fault(
            f"cannot tell whether '{title:.60}' holds the ids; {cells.header.way_out('id')}"
        )


def numbers_and_names(cells: Cells) -> tuple[Floats, list[str]]:
    """Each row's number, or NaN; and its name, or nothing."""
    header, numbers, names = cells.header, np.full(len(cells.rows), np.nan), [""] * len(cells.rows)
    columns = [cells.texts(name) for name in _NAME_COLUMNS if name in header]
    for texts in columns:
        names = [name or text for name, text in zip(names, texts, strict=True)]
    if "id" in header:
        numbers = _ids(cells, texts := cells.texts("id"), names)
        return numbers, [name or text for name, text in zip(names, texts, strict=True)]
    if "spkid" in header:
        codes = cells.numbers("spkid")
        for zero, end in _SPK_RANGES:
            numbers = np.where((zero < codes) & (codes < end), codes - zero, numbers)
        names = [name or text for name, text in zip(names, cells.texts("spkid"), strict=True)]
    elif not columns:
        _refuse_unknown_ids(cells)
    for texts in reversed(columns):
        unknown = np.flatnonzero(np.isnan(numbers))
        numbers[unknown] = [_number_in(texts[row]) for row in unknown.tolist()]
    return numbers, names
