"""tours.csv, with a row for each launch (asteroid -1), visit and deep-space impulse (asteroid 0); and
visits.csv, which has one ship's bodies with their names and dates.
"""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from typing import cast

from gtoc11.astro.calendar import date_text
from gtoc11.errors import InputError
from gtoc11.support.csv_files import render_rows
from gtoc11.support.decoding import read_text
from gtoc11.support.fields import is_value, split, uncommented
from gtoc11.support.files import MEGABYTE, PathLike, fault
from gtoc11.tables.cells import Cells, cells_of, is_missing
from gtoc11.tables.frames import Frame, is_frame, read_frame
from gtoc11.tables.header import Choices, checked_choices, quoted
from gtoc11.tables.table import Document
from gtoc11.tables.titled import read_titled
from gtoc11.tables.titles import Column, Vocabulary
from gtoc11.tables.units import DATES, LENGTHS
from gtoc11.tours.waypoints import DEEP_SPACE, Tour, Tours, Visit

MAX_BYTES = 10 * MEGABYTE
#: The header of a table of names is looked for among so many lines, of at most so many characters.
_HEADER_LINES = 50
_HEADER_CHARACTERS = 2000

_VISIT = ("ship", "asteroid", "epoch_mjd")
_POSITION = ("x", "y", "z")
_LEAVE = "leave_mjd"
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
_OF_ONE_SHIP = Vocabulary(
    (
        *_VOCABULARY.columns[: len(_VISIT)],
        Column(_LEAVE, "(?:leave|depart|departure)(?:date|epoch)?", units=DATES),
    ),
    (_VISIT[1:], _VISIT),
    "gtoc11 tours",
)


def _visits(cells: Cells) -> Iterator[Visit]:
    ships, targets, epochs, leaves = map(cells.numbers, (*_VISIT, _LEAVE))
    if "ship" not in cells.header:
        ships[:] = 1
    positions = [cells.numbers(axis, targets == DEEP_SPACE) for axis in _POSITION]
    rows = zip(*(column.tolist() for column in (ships, targets, epochs, *positions)), strict=True)
    for row, (ship, target, epoch, x, y, z) in enumerate(rows):
        for name, value in zip(_VISIT, (ship, target, epoch), strict=True):
            if math.isnan(value):
                raise cells.fault(row, f"'{name}' is empty or not a number")
        position = (x, y, z) if math.isfinite(x + y + z) else None
        leave = None if math.isnan(leaves[row]) else float(leaves[row])
        yield Visit(ship, target, epoch, f"{cells.header.table.counts} {cells.lines[row]}", position, leave)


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


def _column_of_bodies(lines: list[str]) -> tuple[int, str, int] | None:
    """The header's index among the lines, its separator, and the index of its column of bodies."""
    for index, text in enumerate(lines[:_HEADER_LINES]):
        for separator in ",;\t|" if len(text) <= _HEADER_CHARACTERS else "":
            meanings = [_OF_ONE_SHIP.meanings(title) for title in split(uncommented(text), separator)]
            ranks = {column: own["asteroid"].rank for column, own in enumerate(meanings) if "asteroid" in own}
            if ranks and any("epoch_mjd" in own for own in meanings):
                return index, separator, min(ranks, key=ranks.__getitem__)
    return None


def _with_ids(path: PathLike, content: str, id_of: Callable[[str], int]) -> str:
    """Puts ids in the place of names, since the reader of tables knows a row by its numbers."""
    lines = content.split("\n")
    if not (found := _column_of_bodies(lines)):
        return content
    header, separator, column = found
    for index in range(header + 1, len(lines)):
        cells = split(uncommented(lines[index]), separator)
        name = cells[column] if column < len(cells) else ""
        if any(map(is_value, cells)) and not (is_value(name) or is_missing(name)):
            try:
                cells[column] = str(id_of(name))
            except InputError as error:
                raise fault(path, index + 1, str(error)) from None
            cells += [""] * (lines[header].count(separator) + 1 - len(cells))
            lines[index] = separator.join('"' + cell.replace('"', '""') + '"' for cell in cells)
    return "\n".join(lines)


def read_one_ships_visits(path: PathLike, id_of: Callable[[str], int] | None = None) -> list[Visit]:
    """In the order of the file, and without deep-space impulses. It needs no column of ships.

    With `id_of`, a table that has a header and a separator may give its bodies by name.
    """
    content = read_text(path, MAX_BYTES).content
    header = read_titled(
        Document(path, _with_ids(path, content, id_of) if id_of else content), _OF_ONE_SHIP, {}
    )
    for name in _VISIT[1:]:
        if name not in header:
            raise header.fault(f"the header has no column '{name}'; its titles are {quoted(header.titles)}")
    visits = [visit for cells in cells_of(header) for visit in _visits(cells) if visit.target != DEEP_SPACE]
    for visit in visits:
        if visit.ship != visits[0].ship:
            raise InputError(f"{path}, {visit.origin}: a second ship begins; give the visits of one ship")
    return visits


def render_visits(tour: Tour, names: Mapping[int, str]) -> str:
    rows = [
        (target, epoch, leave, names[target], date_text(epoch), None if leave is None else date_text(leave))
        for target, epoch, _, leave in tour
        if target != DEEP_SPACE
    ]
    return render_rows((*_VISIT[1:], _LEAVE, "name", "date", "leave_date"), rows)


def render_tours(tours: Tours) -> str:
    """More columns only for deep-space impulses and stays, since run.json holds a checksum of this text."""
    axes = _POSITION if any(point.position for tour in tours for point in tour) else ()
    has_stays = any(point.leave is not None for tour in tours for point in tour)
    rows = [[*_VISIT, *(f"{axis}_km" for axis in axes), *[_LEAVE] * has_stays]]
    rows += [
        [str(ship), str(point.target), repr(point.epoch), *map(str, point.position or [""] * len(axes))]
        + ["" if point.leave is None else repr(point.leave)] * has_stays
        for ship, tour in enumerate(tours, 1)
        for point in tour
    ]
    return "".join(",".join(row) + "\n" for row in rows)
