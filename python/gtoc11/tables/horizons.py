"""JPL Horizons' tables of osculating elements: plain or CSV, bare or in the API's JSON, and joined."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from gtoc11.errors import InputError
from gtoc11.support.fields import is_number, numbered_lines
from gtoc11.support.files import PathLike, fault
from gtoc11.tables.records import HEAD_CHARACTERS, NUMBER
from gtoc11.tables.table import Document, Field, Row, Table
from gtoc11.tables.units import AU, DEGREES, DISTANCES, JULIAN_DATE, KM, Unit

#: Horizons itself stops at 90,024 rows, which are five lines each in the plain layout.
MAX_LINES = 1_000_000

_FORMAT = "Horizons"
_ELEMENTS = ("EC", "QR", "IN", "OM", "W", "Tp", "N", "MA", "TA", "A", "AD", "PR")
_ANGLES = {"IN": "i", "OM": "raan", "W": "argp", "MA": "M"}
_PHYSICAL = (Field("GM", "GM"), Field("RAD", "radius", KM), Field("H", "H"), Field("ALBEDO", "albedo"))
#: In days.
_SAME_EPOCH = 1e-6
#: Of the text above a table. A spacecraft's is the longest, with a few hundred.
_HEADER_LINES = 2_000

_START = re.compile(r"^ *\$\$SOE", re.M)
_BANNER = re.compile(r"^(?:\*{20,} *\nJPL/HORIZONS |API SOURCE: NASA/JPL Horizons)", re.M)
#: The start of one answer: the API's line, a small body's banner, or both.
_ANSWER = re.compile(r"^(?:API SOURCE: .*\s+\*+\s+)?(?:JPL/HORIZONS |API SOURCE: )", re.M)
_JSON_MARK = re.compile(r"NASA\\?/JPL Horizons|JPL\\?/HORIZONS|\$\$SOE")
_RESULT = re.compile(r'"result"\s*:\s*(?=")')
_SETTING = re.compile(r"^ *([A-Z][-A-Za-z ]{9,15}): ([^{\n]*)", re.M)
_LABELLED = re.compile(r"\b([A-Za-z]{1,6}) ?= *(\S+)")
_SMALL_BODY = re.compile(r"(?:Asteroid|Comet) physical.*+((?:\n .*){0,3})")
_PLAIN_DATE = re.compile(rf"\s*({NUMBER}) = ")


def _is_json(content: str) -> bool:
    return content[:HEAD_CHARACTERS].lstrip().startswith(("{", "["))


def recognises(content: str) -> bool:
    start = content[:HEAD_CHARACTERS]
    if _is_json(content):
        return bool(_JSON_MARK.search(start))
    if _START.search(start):
        # Rows that were cut out with their titles and no header are a titled table.
        return "Center body name" in start or "$$EOE" in start
    return bool(_BANNER.search(start))


def _unwrapped(document: Document) -> str:
    """The text of each answer. Nothing else in the JSON is parsed, so its nesting costs nothing."""
    results: list[str] = []
    decoder = json.JSONDecoder()
    position = 0
    while (found := _RESULT.search(document.content, position)) and len(results) <= MAX_LINES:
        try:
            result, position = decoder.raw_decode(document.content, found.end())
        except json.JSONDecodeError as error:
            raise fault(document.path, error.lineno, f"Horizons' JSON is damaged: {error.msg}") from None
        if "$$SOE" not in result:
            raise _no_table(document.path, document.content.count("\n", 0, found.start()) + 1)
        results.append(result)
    return "\n".join(results) + "\n"


@dataclass(frozen=True)
class _Target:
    """What the header above one table says."""

    name: str
    distance: Unit
    physical: tuple[str, ...]
    #: Of the CSV layout; none in the plain one.
    titles: tuple[str, ...]


def _why_unusable(settings: Mapping[str, str]) -> str | None:
    kind = settings.get("Output type", "")
    centre = settings.get("Center body name")
    # Before 2021, the plane had a line of its own.
    frame = f"{settings.get('Reference frame', '')} {settings.get('Coordinate systm', '')}".strip()
    if centre is None or "Target body name" not in settings:
        return "has lost the header that names its body, centre and frame; save the whole answer"
    if "osculating elements" not in kind:
        what = "state vectors" if "cartesian" in kind else "no orbital elements"
        return f"holds {what}; ask for osculating elements (EPHEM_TYPE=ELEMENTS)"
    if not centre.startswith("Sun (10)"):
        what = "barycentric" if "Barycenter" in centre else "not heliocentric"
        return f"is {what}: its centre is {centre:.60}; ask for the Sun's centre (CENTER='500@10')"
    if "ecliptic" not in frame.lower() or "J2000" not in frame:
        what = "in another frame" if "ecliptic" in frame.lower() else "equatorial"
        remedy = "ask for the ecliptic of J2000 (REF_PLANE=ECLIPTIC, REF_SYSTEM=ICRF)"
        return f"is {what} ({frame:.80}); {remedy}"
    if not settings.get("Output units", "").startswith(("AU-D", "KM-S", "KM-D")):
        return "does not state its units as AU-D, KM-S or KM-D; save the whole answer"
    return None


def _target(path: PathLike, line: int, header: list[str]) -> _Target:
    text = "\n".join(header[-_HEADER_LINES:])
    settings = {key.strip(): value.strip() for key, value in _SETTING.findall(text)}
    if len(_ANSWER.findall(text)) > 1:
        raise _no_table(path, line)
    if why := _why_unusable(settings):
        raise fault(path, line, f"this Horizons table {why}")
    stated = dict(_LABELLED.findall(found[1])) if (found := _SMALL_BODY.search(text)) else {}
    physical = [stated.get(field.title, "") for field in _PHYSICAL]
    titles = next((own for own in reversed(header) if own.strip("* ")), "")
    return _Target(
        settings["Target body name"],
        AU if settings["Output units"].startswith("AU") else DISTANCES["km"],
        tuple(value if is_number(value) else "" for value in physical),
        tuple(_cells(titles)) if "," in titles else (),
    )


def _cells(text: str) -> list[str]:
    return [cell.strip() for cell in text.rstrip(", ").split(",")]


def _tables(path: PathLike, content: str) -> Iterator[tuple[int, _Target, list[tuple[int, str]]]]:
    """The first line, the header and the lines of each table."""
    header: list[str] = []
    start = None
    lines: list[tuple[int, str]] = []
    any_table = False
    for line, text in numbered_lines(content):
        mark = text.strip()
        if start is None and mark == "$$SOE":
            start = (line, _target(path, line, header))
            header = []
            lines = []
            any_table = True
        elif start is None:
            header.append(text)
        elif mark == "$$EOE":
            yield *start, lines
            start = None
        elif mark:
            lines.append((line, text))
    if start:
        raise fault(
            path, start[0], "this Horizons table is cut short: it has no $$EOE; save the whole answer"
        )
    # Among joined answers, one that failed must not pass unseen.
    if not any_table or _ANSWER.search("\n".join(header)):
        raise _no_table(path, None)


def _no_table(path: PathLike, line: int | None) -> InputError:
    remedy = "ask for one body's osculating elements (MAKE_EPHEM=YES, EPHEM_TYPE=ELEMENTS)"
    return fault(path, line, f"an answer of Horizons holds no table; {remedy}")


def _damaged(path: PathLike, line: int) -> InputError:
    return fault(path, line, "the row does not have the date and twelve elements of a Horizons table")


def _records(
    path: PathLike, target: _Target, lines: list[tuple[int, str]]
) -> Iterator[tuple[int, str, dict[str, str]]]:
    """The line, the Julian date and the elements of each row."""
    # In the plain layout, four lines of three elements follow the date.
    step = 1 if target.titles else 5
    for first in range(0, len(lines), step):
        line, text = lines[first]
        if target.titles:
            cells = _cells(text)
            date = cells[0]
            titles = target.titles
        else:
            rest = " ".join(own for _, own in lines[first + 1 : first + step])
            date = found[1] if (found := _PLAIN_DATE.match(text)) else ""
            labelled = _LABELLED.findall(rest)
            titles = tuple(label for label, _ in labelled) or _ELEMENTS
            cells = [value for _, value in labelled] or rest.split()
        values = dict(zip(titles, cells, strict=False))
        is_whole = len(cells) == len(titles) and all(title in values for title in _ELEMENTS)
        if not is_whole or not re.fullmatch(r"\d+\.?\d*", date) or not re.fullmatch(NUMBER, values["A"]):
            raise _damaged(path, line)
        yield line, date, values


def _rows(document: Document, content: str, distance: Unit) -> Iterator[Row]:
    """One row for each body, with its semi-major axis in the unit `distance`."""
    path = document.path
    wanted = document.epoch
    taken: dict[str, float] = {}
    offered: dict[str, tuple[int, list[float]]] = {}
    for start, target, lines in _tables(path, content):
        _, epochs = offered.setdefault(target.name, (start, []))
        for line, date, values in _records(path, target, lines):
            epochs.append(epoch := float(date) + JULIAN_DATE.offset)
            if wanted is not None and abs(epoch - wanted) > _SAME_EPOCH:
                continue
            if target.name in taken:
                raise fault(path, line, _why_twice(target.name, taken[target.name], epoch))
            taken[target.name] = epoch
            axis = values["A"]
            if target.distance != distance:
                axis = repr(float(axis.upper().replace("D", "E")) * target.distance.scale / distance.scale)
            angles = (values[title] for title in _ANGLES)
            yield line, (target.name, date, axis, values["EC"], *angles, *target.physical)
    for name, (start, epochs) in offered.items():
        if name not in taken:
            cause = f"this Horizons table has no row for {name:.60}"
            if epochs and wanted is not None:
                nearest = min(epochs, key=lambda epoch: abs(epoch - wanted))
                cause += (
                    f" at MJD {wanted:.12g}; the nearest that --epoch or epoch= can pick is {nearest:.12g}"
                )
            raise fault(path, start, cause)


def _why_twice(name: str, first: float, second: float) -> str:
    if first == second:
        return f"Horizons' elements of {name:.60} are here twice; remove one table"
    return (
        f"this Horizons table gives one body, {name:.60}, at several epochs, and a catalogue has one row for "
        f"each; pick one, as with --epoch {first:.12g} or epoch={first:.12g}"
    )


def read(document: Document) -> Table:
    content = _unwrapped(document) if _is_json(document.content) else document.content
    if content.count("\n") > MAX_LINES:
        raise fault(document.path, None, f"more than the limit of {MAX_LINES:,} lines of Horizons' output")
    _, first, _ = next(_tables(document.path, content))
    fields = (
        Field("Target body name", "full_name"),
        Field("JDTDB", "epoch", JULIAN_DATE),
        Field("A", "a", first.distance),
        Field("EC", "e"),
        *(Field(title, name, DEGREES) for title, name in _ANGLES.items()),
        *_PHYSICAL,
    )
    return Table.of_fields(document.path, _FORMAT, fields, _rows(document, content, first.distance))
