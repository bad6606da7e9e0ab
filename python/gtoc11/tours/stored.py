"""tours.json: the limits, the spacecraft, the visited bodies and the tours. docs/files.md defines it."""

import dataclasses
import itertools
import math
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from gtoc11.astro.catalogue import Asteroids, faults, names_by_id
from gtoc11.astro.checked import MAX_MISSION_DAYS, Checked, Epoch, FieldError
from gtoc11.errors import Gtoc11Error, InputError
from gtoc11.lowthrust.spacecraft import SolarPower, Spacecraft
from gtoc11.support.files import fault
from gtoc11.support.versioned import MAX_STRING_LENGTH, read_versioned, render_versioned
from gtoc11.text import plain
from gtoc11.tours.itinerary import Itinerary, Provenance
from gtoc11.tours.records import Flown, Passage, Vector, Waypoint
from gtoc11.tours.request import Request, TourLimits
from gtoc11.tours.stored_flight import read_flight
from gtoc11.tours.valuation import Valuation
from gtoc11.tours.waypoints import DEEP_SPACE, LAUNCH, Tour, end_of, flybys

FORMAT = "gtoc11-tours"
_VERSION = 1

RECORD = "tours.json"
TOURS = "tours.csv"
FLYBYS = "flybys.csv"
#: In each ship's folder.
TRAJECTORY = "trajectory.csv"
VISITS = "visits.csv"
FLIGHT = "flight.json"


def ship_folder(folder: Path, number: int) -> Path:
    return folder / f"ship_{number}"


class _Power(Checked):
    array_kw: float
    bus_kw: float
    engine_kw: float


class StoredCraft(Checked):
    mass_kg: float | None
    thrust_n: float | None
    isp_s: float | None
    acceleration_m_s2: float | None
    dry_mass_kg: float
    duty_cycle: float
    power: _Power | None

    def spacecraft(self) -> Spacecraft:
        power = SolarPower(**self.power.model_dump()) if self.power else None
        return Spacecraft(**self.model_dump(exclude={"power"}), power=power)

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        self.spacecraft()
        return self


class Body(Checked):
    id: int = Field(ge=1, le=10**15)
    name: str
    #: The epoch (MJD), a (AU), e, and i, Ω, ω and M (degrees).
    elements: tuple[float, float, float, float, float, float, float]
    #: Of its visit.
    value: float


class _Passage(Checked):
    position_km: Vector
    leaving_km_s: Vector
    impulses_km_s: tuple[Vector, Vector]


class _Waypoint(Checked):
    asteroid: int = Field(ge=LAUNCH)
    epoch_mjd: Epoch
    leave_mjd: Epoch | None
    #: `None` under low thrust.
    passage: _Passage | None

    def waypoint(self) -> Waypoint:
        position = self.passage.position_km if self.passage and self.asteroid == DEEP_SPACE else None
        return Waypoint(self.asteroid, self.epoch_mjd, position, self.leave_mjd)


class StoredShip(Checked):
    delta_v_km_s: float = Field(ge=0)
    waypoints: list[_Waypoint] = Field(min_length=1)

    @property
    def tour(self) -> Tour:
        return tuple(point.waypoint() for point in self.waypoints)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        tour = self.tour
        is_in_order = all(end_of(before) < after.epoch for before, after in itertools.pairwise(tour))
        if not is_in_order or any(end_of(point) < point.epoch for point in tour):
            raise FieldError("their dates must rise", ("waypoints",))
        if end_of(tour[-1]) - tour[0].epoch > 2 * MAX_MISSION_DAYS:
            raise FieldError("they span far more than 100 years", ("waypoints",))
        if not flybys(tour) or DEEP_SPACE in (tour[0].target, tour[-1].target):
            raise FieldError("a tour visits an asteroid, and starts and ends at a body", ("waypoints",))
        return self


class Record(Checked):
    """The content of tours.json."""

    provenance: Provenance
    limits: TourLimits
    craft: StoredCraft | None
    bodies: list[Body] = Field(min_length=1)
    ships: list[StoredShip | None]

    @property
    def orbit_table(self) -> list[list[float]]:
        """The bodies as rows of a catalogue."""
        return [[body.id, *body.elements, 0] for body in self.bodies]

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        for row, why in faults(np.array(self.orbit_table)):
            raise FieldError(why, ("bodies", str(row)))
        if len(self.ships) != self.limits.ships or not any(self.ships):
            raise FieldError("it needs an entry for each ship of the limits, and a tour in one", ("ships",))
        known = {LAUNCH, *(body.id for body in self.bodies)} | (set() if self.craft else {DEEP_SPACE})
        for index, ship in enumerate(self.ships):
            for stop, point in enumerate(ship.waypoints if ship else ()):
                keys = ("ships", str(index), "waypoints", str(stop))
                if point.asteroid not in known:
                    raise FieldError(f"asteroid {point.asteroid} is not among the bodies", keys)
                if (point.passage is None) == (self.craft is None):
                    raise FieldError("it has a passage if there is no craft, and otherwise none", keys)
        return self


def _ship_content(ship: Flown) -> dict[str, Any]:
    passages = [passage._asdict() for passage in ship.passages or ()]
    waypoints = [
        {"asteroid": point.target, "epoch_mjd": point.epoch, "leave_mjd": point.leave, "passage": passage}
        for point, passage in itertools.zip_longest(ship.tour, passages)
    ]
    return {"delta_v_km_s": ship.delta_v_km_s, "waypoints": waypoints}


def render_record(itinerary: Itinerary) -> str:
    request = itinerary.request
    ids, names = [flyby.asteroid for flyby in flybys(*itinerary.tours)], names_by_id(request.catalogue)
    visited = zip(ids, request.catalogue.rows(ids), np.concatenate(itinerary.values).tolist(), strict=True)
    content = {
        "provenance": itinerary.provenance.model_dump(),
        # JSON has no infinity.
        "limits": {name: None if limit == math.inf else limit for name, limit in request.limits},
        "craft": request.craft and dataclasses.asdict(request.craft),
        "bodies": [
            {
                "id": body,
                "name": plain(names.get(body, ""))[:MAX_STRING_LENGTH],
                "elements": row[1:-1].tolist(),
                "value": value,
            }
            for body, row, value in visited
        ],
        "ships": [ship and _ship_content(ship) for ship in itinerary.flown],
    }
    return render_versioned(FORMAT, _VERSION, content)


def read_record(folder: Path) -> Record:
    if not folder.is_dir():
        raise fault(folder, None, "is not a folder" if folder.exists() else "there is no such folder")
    if not (path := folder / RECORD).exists():
        alone = (
            f"; `gtoc11 tours` can read its {TOURS} alone, under GTOC11's rules" * (folder / TOURS).exists()
        )
        raise fault(folder, None, f"has no {RECORD}, which holds a search's limits{alone}")
    try:
        return Record(**read_versioned(path, FORMAT, _VERSION))
    except FieldError as error:
        raise fault(path, None, str(error)) from None


def flown_of(folder: Path, number: int, ship: StoredShip) -> Flown:
    tour = ship.tour
    if passages := [Passage(**dict(point.passage)) for point in ship.waypoints if point.passage]:
        return Flown(tour, ship.delta_v_km_s, passages, None)
    start = tour[0].epoch
    flight = read_flight(ship_folder(folder, number) / FLIGHT, start, end_of(tour[-1]) - start)
    return Flown(tour, ship.delta_v_km_s, None, flight)


def read_itinerary(folder: Path) -> Itinerary:
    """Its catalogue holds only the asteroids that are visited."""
    record = read_record(folder)
    bodies = sorted(record.bodies, key=lambda body: body.id)
    # A source that is a file's path would keep `export` from replacing that file.
    catalogue = Asteroids(record.orbit_table, f"the bodies of {folder / RECORD}")
    catalogue._names = tuple(body.name for body in bodies)
    valuation = Valuation(catalogue.ids, np.array([body.value for body in bodies]))
    request = Request(
        catalogue, record.limits, valuation, record.craft.spacecraft() if record.craft else None
    )
    flown = tuple(
        flown_of(folder, number, ship) if ship else None for number, ship in enumerate(record.ships, 1)
    )
    itinerary = Itinerary(request, flown, record.provenance)
    try:
        cause = itinerary.fault()
    except Gtoc11Error as error:
        cause = str(error)
    if cause:
        raise InputError(f"{folder}: its tours cannot be flown as they are stored: {cause}")
    return itinerary
