"""The Data Exchange Standard's orbits, as OpenOrb, Sorcha and layup write them."""

import csv
import re
from collections.abc import Iterator, Sequence

from gtoc11.support.files import fault
from gtoc11.tables.records import Headed, Layout
from gtoc11.tables.table import Document, Field, Row
from gtoc11.tables.units import AU, DEGREES, MJD, Unit

_FORMAT = "DES"
#: By each title, in lower case.
_MEANINGS: dict[str, tuple[str, Unit | None]] = {
    title: (name, unit)
    for titles, name, unit in (
        ("!!oid oid objid provid s3mid", "designation", None),
        ("epochmjd_tdb", "epoch", MJD),
        ("a", "a", AU),
        ("q", "q", AU),
        ("e", "e", None),
        ("i inc", "i", DEGREES),
        ("node", "raan", DEGREES),
        ("argperi", "argp", DEGREES),
        ("m ma", "M", DEGREES),
        ("t_p_mjd_tdb", "tp", MJD),
        # MJDs by the standard. Julian dates are told by their size.
        ("t_0", "epoch", None),
        ("t_p", "tp", None),
        ("h", "H", None),
    )
    for title in titles.split()
}
#: S3M's title for the node, where the argument is `argperi`.
_MEANINGS["omega"] = _MEANINGS["node"]
#: A table with any other title may say more than the standard does, and is left to the reader of titles.
_UNREAD = re.compile(
    r"format|index|n_par|moid|compcode|[xyz](?:dot)?|d[xyz]/dt|csq|ndof|niter|method|flag|cov_\d_?\d"
)
_HEADER = re.compile(r"^ *(?:(?:!! ?)?OID|ObjID|provID|S3MID)(?=[ \t,]).*[ \t,]FORMAT\b.*", re.M | re.I)
_ELEMENTS = {"KEP": {"a", "M"}, "COM": {"q", "tp"}}
_REMEDY = "convert the orbits to heliocentric KEP or COM"


def _split(text: str, has_commas: bool) -> list[str]:
    if has_commas:
        return next(csv.reader([text], skipinitialspace=True))
    return [] if '"' in text else text.split()


def _layout(head: str) -> Layout | None:
    if not (header := _HEADER.search(head)):
        return None
    has_commas = "," in header[0]
    titles = [title.strip() for title in _split(header[0].replace("!! ", "!!"), has_commas)]
    fields = [Field(title, *_MEANINGS.get(title.lower(), (None, None))) for title in titles]
    names = [field.name for field in fields if field.name]
    is_known = all(field.name or _UNREAD.fullmatch(field.title.lower()) for field in fields)
    capitals = [title.upper() for title in titles]
    if not (is_known and "FORMAT" in capitals and len(set(names)) == len(names)):
        return None
    kind = capitals.index("FORMAT")

    def cut(text: str) -> Sequence[str] | None:
        cells = _split(text, has_commas)
        return cells if len(cells) == len(fields) and cells[kind].strip()[:1].isalpha() else None

    return Layout(_FORMAT, fields, header, cut)


def _why_not(kind: str) -> str:
    if kind in _ELEMENTS:
        return "are not the ones that the titles name; keep one kind of elements in a file"
    if kind in ("BKEP", "BCOM", "BCART", "BCART_EQ"):
        return f"are barycentric; {_REMEDY}"
    if kind.startswith("CAR"):
        return f"are Cartesian states; {_REMEDY}"
    return f"are of no kind that is read; {_REMEDY}"


def _rows(layout: Layout, document: Document) -> Iterator[Row]:
    names = {field.name for field in layout.fields}
    titled = {kind for kind, needed in _ELEMENTS.items() if needed <= names}
    place = [field.title.upper() for field in layout.fields].index("FORMAT")
    for line, cells in layout.rows(document):
        if (kind := cells[place].strip().upper()) not in titled:
            raise fault(document.path, line, f"DES elements of the FORMAT '{kind:.20}' {_why_not(kind)}")
        yield line, cells


FORMAT = Headed(_layout, rows=_rows)
