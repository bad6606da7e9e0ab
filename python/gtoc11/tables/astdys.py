"""OrbFit's orbital element files (OEF), as AstDyS, NEODyS and ESA's NEO centre publish them."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gtoc11.errors import InputError
from gtoc11.support.fields import numbered_lines
from gtoc11.support.files import PathLike, fault
from gtoc11.tables.records import HEAD_CHARACTERS, NUMBER
from gtoc11.tables.table import Document, Field, Row, Table
from gtoc11.tables.units import AU, DEGREES, MJD

#: Of one body in the multi-line form, where a covariance and its inverse take about 20.
MAX_BODY_LINES = 1_000

_FORMAT = "AstDyS (OEF)"
_PLANE = Field("i", "i", DEGREES), Field("long. node", "raan", DEGREES), Field("arg. peric.", "argp", DEGREES)
_COMETARY = Field("q", "q", AU), Field("e", "e"), *_PLANE
#: By the kind of elements. Equinoctial ones are turned into Keplerian ones here.
_ELEMENTS = {
    "KEP": (Field("a", "a", AU), Field("e", "e"), *_PLANE, Field("mean anomaly", "M", DEGREES)),
    "EQU": (
        Field("a", "a", AU),
        Field("hypot(h, k)", "e"),
        Field("2 atan hypot(p, q)", "i", DEGREES),
        Field("atan2(p, q)", "raan", DEGREES),
        Field("atan2(h, k) - atan2(p, q)", "argp", DEGREES),
        Field("mean long. - atan2(h, k)", "M", DEGREES),
    ),
    "COM": (*_COMETARY, Field("perihelion time", "tp", MJD)),
    "COT": (*_COMETARY, Field("true anomaly", "true_anomaly", DEGREES)),
}
_OTHER_ELEMENTS = {"CAR": "Cartesian states", "ATT": "attributables"}
_RECORDS = {*_ELEMENTS, *_OTHER_ELEMENTS, "MJD", "MAG"}
_MARK = re.compile(r"^ *format *= *'?OEF\d", re.M)
_SETTING = re.compile(r"\s*(\w+)\s*=(.*)")
_NAME_AND_REST = re.compile(r"\s*(?:'(.*)'|(\S+))(.*)")
_NUMBERS = re.compile(rf"{NUMBER}(?: {NUMBER})*")
_FRAME = "ECLM J2000"
#: OrbFit writes -9.99 for a magnitude that is not known.
_UNKNOWN_MAGNITUDE = "-9.9"


class _Orbit(NamedTuple):
    line: int
    name: str
    epoch: str
    magnitude: str
    kind: str
    elements: Sequence[str]


@dataclass
class _Body:
    """What the multi-line form has said of one body so far."""

    line: int
    name: str
    records: dict[str, list[str]] = field(default_factory=dict)

    def orbit(self, path: PathLike) -> _Orbit:
        kind = next((key for key in self.records if key not in ("MJD", "MAG")), None)
        if kind is None or not self.records.get("MJD"):
            missing = "MJD record" if kind else "KEP, EQU, COM or COT record"
            raise fault(path, self.line, f"'{self.name:.40}' has no {missing}, which {_FORMAT} requires")
        magnitude = "".join(self.records.get("MAG", [])[:1])
        return _Orbit(self.line, self.name, self.records["MJD"][0], magnitude, kind, self.records[kind])


def recognises(content: str) -> bool:
    return bool(_MARK.search(content, 0, HEAD_CHARACTERS))


def _lines(document: Document, settings: dict[str, str]) -> Iterator[tuple[int, str]]:
    """Those that are neither header nor comment. Each header of joined files updates `settings`."""
    for line, whole in numbered_lines(document.content):
        text = whole.partition("!")[0].rstrip()
        if "=" in text and (setting := _SETTING.match(text)):
            key = setting[1].lower()
            value = " ".join(setting[2].replace("'", " ").upper().split())
            if key == "refsys" and value != _FRAME:
                frame = "an equatorial" if value.startswith("EQU") else "another"
                cause = f"{_FORMAT} elements in {frame} frame ({value:.30}) cannot be used"
                raise fault(document.path, line, f"{cause}; write them in the ecliptic of J2000, {_FRAME}")
            settings[key] = value
        elif text and settings and text.lstrip() not in ("END_OF_HEADER", "END") and text[0] != "#":
            yield line, text


def _one_line(path: PathLike, line: int, text: str, kind: str) -> _Orbit:
    found = _NAME_AND_REST.match(text)
    values = found[3].split() if found else []
    # H comes with G or not at all. A whole number in place of G is the flag of a row that lost a value.
    if not found or not values or (len(values) > 7 and "." not in "".join(values[8:9])):
        raise _damaged(path, line)
    return _Orbit(line, found[1] or found[2] or "", values[0], "".join(values[7:8]), kind, values[1:7])


def _damaged(path: PathLike, line: int) -> InputError:
    return fault(
        path, line, f"the orbit does not have the epoch and six elements of {_FORMAT}; mend or remove it"
    )


def _orbits(document: Document) -> Iterator[_Orbit]:
    path = document.path
    settings: dict[str, str] = {}
    body = None
    for line, text in _lines(document, settings):
        key, *values = text.split()
        is_one_line = settings.get("rectype") == "1L"
        if is_one_line or not (key in _RECORDS or text[0].isspace()):
            if body:
                yield body.orbit(path)
            body = None if is_one_line else _Body(line, text.strip("' "))
            if is_one_line:
                yield _one_line(path, line, text, settings.get("elem", ""))
        elif line > (body.line if body else 0) + MAX_BODY_LINES:
            raise fault(
                path, line, f"more than the limit of {MAX_BODY_LINES:,} lines for a body of {_FORMAT}"
            )
        elif key in _RECORDS:
            if body is None or key in body.records:
                raise fault(path, line, f"the {key} record follows no name, which {_FORMAT} requires")
            body.records[key] = values
    if body:
        yield body.orbit(path)


def _keplerian(equinoctial: Sequence[str]) -> list[str]:
    """From a, e sin ϖ, e cos ϖ, tan(i/2) sin Ω, tan(i/2) cos Ω and the mean longitude."""
    h, k, p, q, longitude = (float(value.upper().replace("D", "E")) for value in equinoctial[1:])
    varpi = math.degrees(math.atan2(h, k))
    node = math.degrees(math.atan2(p, q))
    inclination = 2 * math.degrees(math.atan(math.hypot(p, q)))
    others = math.hypot(h, k), inclination, node % 360, (varpi - node) % 360, (longitude - varpi) % 360
    return [equinoctial[0], *map(repr, others)]


def _rows(document: Document, names: Sequence[str | None]) -> Iterator[Row]:
    """With the elements in the order of `names`, and blanks for those of other kinds."""
    places = {
        kind: [next((n for n, own in enumerate(fields) if own.name == name), -1) for name in names]
        for kind, fields in _ELEMENTS.items()
    }
    for line, name, epoch, magnitude, kind, elements in _orbits(document):
        if kind not in _ELEMENTS:
            what = _OTHER_ELEMENTS.get(kind, "of no known kind")
            cause = f"the {_FORMAT} elements '{kind:.20}' are {what}; write them as KEP, EQU, COM or COT"
            raise fault(document.path, line, cause)
        if len(elements) != len(_ELEMENTS[kind]) or not _NUMBERS.fullmatch(" ".join(elements)):
            raise _damaged(document.path, line)
        values = [*(_keplerian(elements) if kind == "EQU" else elements), ""]
        known = "" if magnitude.startswith(_UNKNOWN_MAGNITUDE) else magnitude
        yield line, (name, epoch, known, *(values[place] for place in places[kind]))


def read(document: Document) -> Table:
    # A file may mix kinds, and has columns for each that it names anywhere.
    kinds = [kind for kind in _ELEMENTS if kind in document.content] or ["KEP"]
    elements: dict[str | None, Field] = {}
    for own in itertools.chain.from_iterable(_ELEMENTS[kind] for kind in kinds):
        elements.setdefault(own.name, own)
    fields = Field("Name", "designation"), Field("Epoch", "epoch", MJD), Field("H", "H"), *elements.values()
    return Table.of_fields(document.path, _FORMAT, fields, _rows(document, list(elements)))
