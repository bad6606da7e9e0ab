"""tours.csv: one row for each launch (asteroid -1) and flyby."""

import os

from gtoc11.errors import InputError
from gtoc11.formats.files import MEGABYTE, PathLike
from gtoc11.formats.table import Column, read_table
from gtoc11.model.mission import Mission
from gtoc11.model.tours import DEEP_SPACE, Tours
from gtoc11.model.visits import Visit, checked_tours

MAX_BYTES = 10 * MEGABYTE

_COLUMNS = (
    Column("ship", "ship mothership shipid tour spacecraft"),
    Column("asteroid", "asteroid asteroidid id target body"),
    Column("epoch_mjd", "epoch mjd epochmjd time t date", "MJD"),
)


def read_tours(path: PathLike, mission: Mission) -> Tours:
    """One tour for each ship up to the last that the file names. Rows may come in any order."""
    table = read_table(path, _COLUMNS, MAX_BYTES)
    visits = [
        Visit(ship, asteroid, epoch, f"line {line}")
        for line, (ship, asteroid, epoch) in zip(table.lines, table.values.tolist(), strict=True)
    ]
    visits.sort(key=lambda visit: (visit.ship, visit.epoch))
    return checked_tours(visits, mission, lambda cause: InputError(f"{os.fspath(path)}, {cause}"))


def render_tours(tours: Tours) -> str:
    rows = (
        f"{ship},{point.target},{point.epoch!r}\n"
        for ship, tour in enumerate(tours, 1)
        for point in tour
        if point.target != DEEP_SPACE
    )
    return ",".join(column.name for column in _COLUMNS) + "\n" + "".join(rows)
