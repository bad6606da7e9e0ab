"""tours.csv: one row for each launch (asteroid -1) and flyby."""

import itertools

import numpy as np

from gtoc11.formats.files import MEGABYTE, PathLike, fault
from gtoc11.formats.table import Column, read_table
from gtoc11.model.mission import Mission
from gtoc11.model.plan import DEEP_SPACE, LAUNCH, Fleet, Waypoint

MAX_BYTES = 10 * MEGABYTE

_COLUMNS = (
    Column("ship", "ship mothership shipid tour spacecraft"),
    Column("asteroid", "asteroid asteroidid id target body"),
    Column("epoch_mjd", "epoch mjd epochmjd time t date", "MJD"),
)


def read_tours(path: PathLike, mission: Mission) -> Fleet:
    """One tour for each ship up to the last that the file names. Rows may come in any order."""
    table, problem = read_table(path, _COLUMNS, MAX_BYTES), mission.problem
    known = np.isin(table.values[:, 1], mission.catalogue.ids)
    ships: dict[int, list[tuple[float, int, int]]] = {}
    visited: dict[float, int] = {}
    for line, is_known, (ship, asteroid, epoch) in zip(
        table.lines, known, table.values.tolist(), strict=True
    ):
        if not (ship.is_integer() and 1 <= ship <= problem.ships):
            raise fault(path, line, f"ship {ship:.15g} is not one of 1 to {problem.ships}")
        if not is_known and asteroid != LAUNCH:
            raise fault(path, line, f"asteroid {asteroid:.15g} is not in {mission.catalogue.description}")
        if is_known and visited.setdefault(asteroid, line) != line:
            raise fault(
                path, line, f"asteroid {asteroid:.15g} is already visited at line {visited[asteroid]}"
            )
        if not problem.start <= epoch <= problem.end:
            raise fault(
                path,
                line,
                f"MJD {epoch:.15g} is outside the mission, {problem.start:.15g} to {problem.end:.15g}",
            )
        ships.setdefault(int(ship), []).append((epoch, int(asteroid), line))
    for ship, rows in ships.items():
        rows.sort()
        for place, (_, asteroid, line) in enumerate(rows):
            if (asteroid == LAUNCH) != (place == 0):
                raise fault(path, line, f"ship {ship} needs one launch (asteroid -1), before all its flybys")
        for before, after in itertools.pairwise(rows):
            if before[0] == after[0]:
                raise fault(path, after[2], f"ship {ship} is at the same epoch as at line {before[2]}")
    return tuple(
        tuple(Waypoint(asteroid, epoch) for epoch, asteroid, _ in ships.get(ship, []))
        for ship in range(1, max(ships) + 1)
    )


def render_tours(fleet: Fleet) -> str:
    rows = (
        f"{ship},{point.target},{point.epoch!r}\n"
        for ship, tour in enumerate(fleet, 1)
        for point in tour
        if point.target != DEEP_SPACE
    )
    return ",".join(column.name for column in _COLUMNS) + "\n" + "".join(rows)
