"""tours.csv: one row for each launch (asteroid -1), flyby and deep-space impulse (asteroid 0)."""

import math
import os
from collections.abc import Iterator
from typing import cast

from gtoc11.support.decoding import read_text
from gtoc11.support.files import MEGABYTE, PathLike
from gtoc11.tables.cells import Cells, cells_of
from gtoc11.tables.frames import Frame, is_frame, read_frame
from gtoc11.tables.header import Choices, checked_choices
from gtoc11.tables.table import Document
from gtoc11.tables.titled import read_titled
from gtoc11.tables.titles import Column, Vocabulary
from gtoc11.tables.units import DATES, LENGTHS
from gtoc11.tours.waypoints import DEEP_SPACE, Tours, Visit

MAX_BYTES = 10 * MEGABYTE

_VISIT = ("ship", "asteroid", "epoch_mjd")
_POSITION = ("x", "y", "z")
_NUMBER = "(?:id|idx|index|no|nr|num|number)?"
_EVENT = "(?:flyby|encounter|visit|arrival|event)"
_VOCABULARY = Vocabulary(
    (
        Column(
            "ship",
            "mothership|shipid|tour|spacecraft",
            f"(?:(?:mother|space)?(?:ship|craft)|tour|sc|ms|vehicle|vessel|probe|chain|route|schiff){_NUMBER}",
        ),
        Column(
            "asteroid",
            "asteroidid|id|target|body",
            f"{_EVENT}?(?:ast|asteroid|asteroide|target|body|obj|object){_NUMBER}",
        ),
        Column(
            "epoch_mjd",
            "epoch|mjd|time|t|date",
            f"{_EVENT}?(?:epoch|time|t|date|mjd|day){_EVENT}?|{_EVENT}|datetime|when|epoche|zeit|datum"
            "|jd|mjd2000|mjd2k|(?:modified)?julian(?:date|day)?",
            DATES,
        ),
        *(Column(axis, f"(?:r|pos|position){axis}", units=LENGTHS) for axis in _POSITION),
    ),
    (_VISIT, _VISIT + _POSITION),
    "gtoc11 tours",
)


def _visits(cells: Cells) -> Iterator[Visit]:
    ships, targets, epochs = map(cells.numbers, _VISIT)
    positions = [cells.numbers(axis, targets == DEEP_SPACE) for axis in _POSITION]
    rows = zip(*(column.tolist() for column in (ships, targets, epochs, *positions)), strict=True)
    for row, (ship, target, epoch, x, y, z) in enumerate(rows):
        for name, value in zip(_VISIT, (ship, target, epoch), strict=True):
            if math.isnan(value):
                raise cells.fault(row, f"'{name}' is empty or not a number")
        position = (x, y, z) if math.isfinite(x + y + z) else None
        yield Visit(ship, target, epoch, f"{cells.header.table.counts} {cells.lines[row]}", position)


def read_visits(source: PathLike | Frame, columns: Choices | None = None) -> tuple[list[Visit], str]:
    """By ship and epoch, with the table's name for messages. Rows may come in any order."""
    chosen = checked_choices(columns, _VOCABULARY)
    if is_frame(source):
        header = read_frame(cast(Frame, source), _VOCABULARY, chosen)
    else:
        path = cast(PathLike, source)
        header = read_titled(Document(path, read_text(path, MAX_BYTES).content), _VOCABULARY, chosen)
    for name in _VISIT:
        header.require(name)
    visits = [visit for cells in cells_of(header) for visit in _visits(cells)]
    visits.sort(key=lambda visit: (visit.ship, visit.epoch))
    return visits, os.fspath(header.table.source)


def render_tours(tours: Tours) -> str:
    """Three more columns only for deep-space impulses, since run.json holds a checksum of this text."""
    axes = _POSITION if any(point.position for tour in tours for point in tour) else ()
    rows = [[*_VISIT, *(f"{axis}_km" for axis in axes)]]
    rows += [
        [str(ship), str(point.target), repr(point.epoch), *map(str, point.position or [""] * len(axes))]
        for ship, tour in enumerate(tours, 1)
        for point in tour
    ]
    return "".join(",".join(row) + "\n" for row in rows)
