"""How small bodies are called: by number, by name and by designation, spoken or packed."""

import math
import re
import string
import unicodedata
from typing import NamedTuple

import numpy as np

from gtoc11.support.types import Floats

_BASE_62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
#: The first number that is packed with a tilde, and the first cycle that is packed with an underscore.
_TILDE_ZERO = 620_000
_EXTENDED_ZERO = 620
_SECOND_LETTERS = string.ascii_uppercase.replace("I", "")

#: 2004 MN4, 2004MN4 or 6344 P-L: a year or a survey's count, and not the asteroid's number.
#: Two letters that begin a name, as in 1972 Yi Xing, are of mixed case or have another word after them.
PROVISIONAL = re.compile(
    r"\(?(?:(?:18|19|20)\d\d[ _]?(?:[A-Za-z]{2}\d+|(?:[A-Z]{2}|[a-z]{2})(?![ _'-]+[^\W\d]))"
    r"|\d{4}[ _]?(?i:P-?L|T-?[123]))(?![^\W_])"
)
#: 67P or 73P-G.
PERIODIC_COMET = re.compile(r"\d{1,4}[PDI](?:-[A-Z]{1,2})?", re.I | re.A)
#: 433, 433 Eros, (433) Eros, 4953 (1990 MU), or JPL's a0000433.
_NUMBERED = re.compile(r"(?:a(?=\d{7}$)|\()?([0-9]{1,15})(?:\.0*$|$|\)|[\s_]+(?=[^\d\s]))")
#: 4953 1990 MU.
_NUMBER_THEN_PROVISIONAL = re.compile(rf"([0-9]{{1,15}})[\s_]+(?={PROVISIONAL.pattern})")
#: A898 PA, as JPL writes those before 1925; or a comet's C/1995 O1.
_OTHER_DESIGNATION = re.compile(r"A\d{3} ?[A-Z]{2}\d*|(?:[ACDPX]/)?\d{3,4} ?[A-Z]\d+(?:-[A-Z]+)?", re.I)
_COMET_AND_NAME = re.compile(rf"({PERIODIC_COMET.pattern})(?:[/ ]+(.*?)(?-i:(-[A-Z]{{1,2}}))?)?", re.I)

_PACKED_NUMBER = re.compile(r"[0-9A-Za-z]\d{4}|~[0-9A-Za-z]{4}", re.A)
_PACKED_PROVISIONAL = re.compile(r"([I-L])(\d\d)([A-Z])([0-9A-Za-z])(\d)([A-Z])", re.A)
_PACKED_EXTENDED = re.compile(r"_([0-9A-Za-z])([A-Z])([0-9A-Za-z]{4})", re.A)
_PACKED_SURVEY = re.compile(r"([PT])([L123])S(\d{4})", re.A)
_PACKED_COMET = re.compile(r"([ACDPX])([A-L])(\d\d)([A-Z])([0-9A-Za-z])(\d)([0a-z])", re.A)
_PACKED_PERIODIC = re.compile(r"0+(\d+[PDI])", re.A)
#: What people write either way, and the accents that NFKD sets apart.
_IDLE = re.compile(r"[\s_\-'’ʻ`\u0300-\u036f\u2010-\u2014]+")


def _base_62(digits: str) -> int:
    return sum(_BASE_62.index(digit) * 62**power for power, digit in enumerate(reversed(digits)))


def unpacked(packed: str) -> str:
    """The Minor Planet Center's packed number or designation, as it is spoken. Any other text is left."""
    if _PACKED_NUMBER.fullmatch(packed):
        if packed[0] != "~":
            return str(_BASE_62.index(packed[0]) * 10_000 + int(packed[1:]))
        return str(_TILDE_ZERO + _base_62(packed[1:]))
    return unpacked_designation(packed)


def unpacked_designation(packed: str) -> str:
    """The same, less numbers: a name such as B1234 looks like one."""
    if len(packed) > 8 or packed.isalpha():
        return packed
    if parts := _PACKED_PROVISIONAL.fullmatch(packed):
        century, year, half_month, tens, ones, letter = parts.groups()
        cycle = _BASE_62.index(tens) * 10 + int(ones)
        return f"{_BASE_62.index(century)}{year} {half_month}{letter}{cycle or ''}"
    if parts := _PACKED_EXTENDED.fullmatch(packed):
        cycle, place = divmod(_base_62(parts[3]), len(_SECOND_LETTERS))
        return f"{2000 + _base_62(parts[1])} {parts[2]}{_SECOND_LETTERS[place]}{_EXTENDED_ZERO + cycle}"
    if parts := _PACKED_SURVEY.fullmatch(packed):
        return f"{parts[3]} {parts[1]}-{parts[2]}"
    if parts := _PACKED_COMET.fullmatch(packed):
        kind, century, year, half_month, tens, ones, fragment = parts.groups()
        order = f"{_base_62(tens) * 10 + int(ones)}" + f"-{fragment.upper()}" * (fragment != "0")
        return f"{kind}/{_base_62(century)}{year} {half_month}{order}"
    return parts[1] if (parts := _PACKED_PERIODIC.fullmatch(packed)) else packed


def number_in(name: str) -> float:
    """The number that makes a row's id, or NaN."""
    if name.isascii() and name.isdecimal() and len(name) < 16:
        return float(name)
    spoken = unpacked(name)
    found = None if PROVISIONAL.match(spoken) else _NUMBERED.match(spoken)
    return float(found[1]) if found else math.nan


def split_number(name: str) -> tuple[int | None, str]:
    """The body's own number, if the name begins with it, and the rest."""
    if PROVISIONAL.match(name) or _OTHER_DESIGNATION.fullmatch(name):
        return None, name
    found = _NUMBERED.match(name) or _NUMBER_THEN_PROVISIONAL.match(name)
    return (int(found[1]), name[found.end() :]) if found else (None, name)


def squeezed(text: str) -> str:
    """Without capitals, accents, spaces, hyphens and apostrophes."""
    return _IDLE.sub("", unicodedata.normalize("NFKD", text.casefold()))


def joined(name: str, other: str) -> str:
    """One full name from two columns' names for a body. A bare number is left to `full_names`."""
    if not name:
        return other
    if other.isdecimal() or other in name or squeezed(other) in squeezed(name):
        return name
    return f"{other}/{name}" if PERIODIC_COMET.fullmatch(other) else f"{name} ({other})"


def full_names(names: list[str], numbers: Floats, ids: Floats) -> list[str] | None:
    """Each with the body's own number where that is not its id. Nothing if no name says more than an id."""
    for row in np.flatnonzero((numbers != ids) & (numbers >= 1)).tolist():
        if split_number(names[row])[0] is None:
            names[row] = f"({numbers[row]:.0f}) {names[row]}".strip()
    parts = map(split_number, names)
    are_ids = (not rest and own in (None, id) for (own, rest), id in zip(parts, ids.tolist(), strict=True))
    return None if all(are_ids) else names


class Parts(NamedTuple):
    """What a full name says, each in its `squeezed` spellings."""

    numbers: set[str]
    names: set[str]
    designations: set[str]

    @classmethod
    def of(cls, full_name: str) -> "Parts":
        number, rest = split_number(full_name)
        parts = cls(set() if number is None else {str(number)}, set(), set())
        for piece in filter(None, map(str.strip, re.split("[()]", rest))):
            if comet := _COMET_AND_NAME.fullmatch(piece):
                # JPL puts a fragment's letter after the name, and counts a discoverer's comets: 9P/Tempel 1.
                designation, name, fragment = comet.groups("")
                parts.designations.add(squeezed(designation + fragment))
                parts.names.update({squeezed(name), squeezed(name).rstrip(string.digits)} - {""})
            elif PROVISIONAL.fullmatch(piece.rpartition("/")[2]) or _OTHER_DESIGNATION.fullmatch(piece):
                parts.designations.add(squeezed(piece.rpartition("/")[2]))
            else:
                parts.names.update({squeezed(piece)} - {""})
        return parts

    def agree_with(self, other: "Parts") -> bool:
        """Whether the two share a part, and differ in none that both have."""
        shared = [own & others for own, others in zip(self, other, strict=True) if own and others]
        return bool(shared) and all(shared)
