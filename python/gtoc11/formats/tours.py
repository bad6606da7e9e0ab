"""tours.csv: one row for each launch (asteroid -1), flyby and deep-space impulse (asteroid 0)."""

import math
import os
from collections.abc import Iterator

from gtoc11.errors import InputError
from gtoc11.formats.cells import Cells
from gtoc11.formats.files import MEGABYTE, PathLike
from gtoc11.formats.header import Choices
from gtoc11.formats.table import read_table
from gtoc11.formats.text import read_text
from gtoc11.formats.titles import DATES, Column, Layout, lengths
from gtoc11.model.mission import Mission
from gtoc11.model.tours import DEEP_SPACE, Tours
from gtoc11.model.visits import Visit, checked_tours

MAX_BYTES = 10 * MEGABYTE

_VISIT, _POSITION = ("ship", "asteroid", "epoch_mjd"), ("x", "y", "z")
_NUMBER = "(?:id|idx|index|no|nr|num|number)?"
_EVENT = "(?:flyby|encounter|visit|arrival|event)"
_LAYOUT = Layout(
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
        *(Column(axis, f"(?:r|pos|position){axis}", units=lengths(1.0)) for axis in _POSITION),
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
        yield Visit(ship, target, epoch, f"line {cells.lines[row]}", position)


def read_tours(path: PathLike, mission: Mission, columns: Choices | None = None) -> Tours:
    """One tour for each ship up to the last that the file names. Rows may come in any order."""
    header, batches = read_table(path, read_text(path, MAX_BYTES).content, _LAYOUT, columns)
    for name in _VISIT:
        header.require(name)
    visits = [visit for cells in batches for visit in _visits(cells)]
    visits.sort(key=lambda visit: (visit.ship, visit.epoch))
    return checked_tours(visits, mission, lambda cause: InputError(f"{os.fspath(path)}, {cause}"))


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
