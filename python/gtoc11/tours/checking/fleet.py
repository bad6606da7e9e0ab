"""The check of a whole folder: each ship, the catalogue, and whether all the files tell of the same tours."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gtoc11.astro.catalogue import Asteroids
from gtoc11.errors import ConvergenceError
from gtoc11.lowthrust.flight import POSITION
from gtoc11.support.files import fault
from gtoc11.tours import stored
from gtoc11.tours.checking.motion import on_ellipse
from gtoc11.tours.checking.ship import DAYS, KM, KM_S, ShipCheck, ShipFigures
from gtoc11.tours.paths import stretches
from gtoc11.tours.records import Flown
from gtoc11.tours.stored import Record
from gtoc11.tours.tours_csv import read_one_ships_visits, read_visits
from gtoc11.tours.trajectory_csv import Rows, read_trajectory
from gtoc11.tours.waypoints import DEEP_SPACE, LAUNCH, Visit, end_of

#: Two tables give the same orbit if they put its body so near together, in km and in km/s.
_SAME_ORBIT = 1.0, 1e-6


class FolderCheck(NamedTuple):
    #: Where the orbits came from.
    catalogue: str
    #: Those that could be flown to their ends.
    ships: list[ShipFigures]
    faults: list[str]


def _catalogue_faults(folder: Path, record: Record, catalogue: Asteroids) -> Iterator[str]:
    tours = (ship.tour for ship in record.ships if ship)
    epochs = {point.target: point.epoch for tour in tours for point in tour}
    for body in record.bodies:
        where = f"{folder / stored.RECORD}: asteroid {body.id}"
        if body.id not in catalogue.ids:
            yield f"{where} is not in {catalogue.source}"
            continue
        theirs, mjd = catalogue.rows(body.id)[1:-1].tolist(), epochs.get(body.id, body.elements[0])
        apart = np.linalg.norm(
            (on_ellipse(theirs, mjd) - on_ellipse(body.elements, mjd)).reshape(2, 3), axis=1
        )
        if (apart > _SAME_ORBIT).any():
            yield f"{where} has another orbit in {catalogue.source}, {apart[0]:,.0f} km away at its visit"


def _differences(path: Path, listed: Sequence[Visit], wanted: Sequence[tuple[float, ...]]) -> Iterator[str]:
    """`wanted` has the ship, the body and the epoch of each row, and perhaps the end of its stay."""
    for visit, row in zip(listed, wanted, strict=False):
        found = (visit.ship, visit.target, visit.epoch, visit.epoch if visit.leave is None else visit.leave)
        if abs(np.subtract(found[: len(row)], row)).max() > DAYS:
            yield f"{path}, {visit.origin}: {stored.RECORD} has body {row[1]} at MJD {row[2]:.15g} here"
            return
    if len(listed) != len(wanted):
        yield f"{path}: it has {len(listed)} rows, and {stored.RECORD} has {len(wanted)}"


def _table_faults(folder: Path, record: Record) -> Iterator[str]:
    ships = enumerate(record.ships, 1)
    rows = [(number, point.target, point.epoch) for number, ship in ships if ship for point in ship.tour]
    for name, wanted in {stored.TOURS: rows, stored.FLYBYS: [row for row in rows if row[1] > 0]}.items():
        yield from _differences(folder / name, read_visits(folder / name)[0], wanted)


def _record_faults(folder: Path, flown: Flown, rows: Rows, figures: ShipFigures) -> Iterator[str]:
    """Whether `Tours.load` would give the flight that was checked. This alone uses the package's sampler."""
    where = f"{folder / stored.RECORD}: ship {figures.ship}"
    if not abs(flown.delta_v_km_s - figures.delta_v_km_s) <= KM_S:
        yield f"{where} has a Δv of {flown.delta_v_km_s:.6f} km/s, and flies {figures.delta_v_km_s:.6f}"
    for arc, _, _ in stretches(flown):
        own = np.flatnonzero((arc.start_mjd <= rows.epochs) & (rows.epochs <= arc.end_mjd))
        try:
            apart = np.linalg.norm(arc.states(rows.epochs[own])[0] - rows.states[own, POSITION], axis=1)
        except ConvergenceError:
            apart = np.array([np.inf])
        if not (apart <= KM).all():
            source = f" with its {stored.FLIGHT}" * (flown.flight is not None)
            yield f"{where}{source} leaves its {stored.TRAJECTORY} after MJD {arc.start_mjd:.15g}"
            return


def check_folder(folder: Path, catalogue: Asteroids | None) -> FolderCheck:
    """A file that cannot be read is an `InputError`, and not one of the `faults`."""
    record = stored.read_record(folder)
    faults = list(_catalogue_faults(folder, record, catalogue)) if catalogue else []
    ships: list[ShipFigures] = []
    visitors: dict[float, int] = {}
    for number, ship in enumerate(record.ships, 1):
        if ship is None:
            continue
        own = stored.ship_folder(folder, number)
        if not (visits := read_one_ships_visits(path := own / stored.VISITS)):
            raise fault(path, None, "it has no visit")
        for visit in visits:
            if visit.target != LAUNCH and visit.target in visitors:
                cause = f"ship {visitors[visit.target]} has visited asteroid {visit.target:.15g} already"
                faults.append(f"{path}, {visit.origin}: {cause}")
            visitors[visit.target] = number
        rows = read_trajectory(own / stored.TRAJECTORY, has_thrust=record.craft is not None)
        check = ShipCheck(record, own, visits, rows)
        # A damaged table may lead through the Sun. What is not finite then fails its comparison.
        with np.errstate(all="ignore"):
            figures = check.figures(number)
        bodies = (point for point in ship.tour if point.target != DEEP_SPACE)
        wanted = [(visits[0].ship, point.target, point.epoch, end_of(point)) for point in bodies]
        faults += [*check.faults, *_differences(path, visits, wanted)]
        if figures:
            ships.append(figures)
            faults += _record_faults(folder, stored.flown_of(folder, number, ship), rows, figures)
    source = (
        catalogue.description
        if catalogue
        else f"the orbits in {stored.RECORD}, from {record.provenance.catalogue}"
    )
    return FolderCheck(source, ships, [*faults, *_table_faults(folder, record)])
