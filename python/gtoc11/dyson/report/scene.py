"""A solution file as the arrays that figures and tables are drawn from. The file may be invalid."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gtoc11 import _core
from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.dyson.formats.solution import SolutionFile
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.verdict import Verdict
from gtoc11.dyson.model.windows import by_station
from gtoc11.dyson.records import RingElements, TransferBlock
from gtoc11.support.types import Floats
from gtoc11.tours.waypoints import DEEP_SPACE, LAUNCH

YEAR_DAYS = 365.25
#: Points drawn for each coast.
COAST_POINTS = 12
#: The most that are drawn for a transfer.
_TRANSFER_POINTS = 120
#: A file with more than these has broken the rules; the rest is not drawn.
_MAX_SHIPS = 100
_MAX_TRANSFERS = 20_000
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


#: The eleven columns of a solution file's rows.
_STATE: list[tuple[Any, ...]] = [("epoch", "f8"), ("position", "f8", 3), ("velocity", "f8", 3)]
_SHIP_ROW = np.dtype([*_STATE, ("impulse", "f8", 3), ("target", "f8")])
_TRANSFER_ROW = np.dtype([*_STATE, ("thrust", "f8", 3), ("mass_kg", "f8")])
#: A row with a number beyond these cannot be drawn.
_DRAWABLE = np.array([1e7, *[1e13] * 9, 1e31])
Rows = NDArray[np.void]


def _drawable(rows: Floats, kind: np.dtype[np.void]) -> Rows:
    return np.asarray(rows[(abs(rows) < _DRAWABLE).all(axis=1)].view(kind).ravel())


@dataclass(frozen=True)
class Ship:
    number: int
    #: As in the file: epoch, position, velocity, impulse and target.
    rows: Rows

    @property
    def flybys(self) -> Rows:
        return self.rows[self.rows["target"] > 0]

    @property
    def spent(self) -> Floats:
        """The Δv up to and with each row, in km/s."""
        spent: Floats = np.cumsum(
            np.linalg.norm(self.rows["impulse"], axis=1) * (self.rows["target"] == DEEP_SPACE)
        )
        return spent

    def coasts(self, points: int) -> tuple[Floats, Floats, Floats]:
        """Epochs, positions and velocities: so many along each coast from one row to the next."""
        days = np.diff(self.rows["epoch"])
        starts = self.rows[:-1][days != 0].repeat(points)
        velocity = starts["velocity"] + starts["impulse"] * (starts["target"] != LAUNCH)[:, None]
        since = np.outer(days[days != 0], np.linspace(0, 1, points)).ravel()
        ends = (np.empty_like(velocity), np.empty_like(velocity))
        good = np.ones(len(starts), bool)
        _core.propagate([starts["position"].copy(), velocity, since * DAY], MU_SUN, ends, good)
        return (starts["epoch"] + since)[good], ends[0][good], ends[1][good]

    @cached_property
    def path_au(self) -> Floats:
        return self.coasts(COAST_POINTS)[1] / AU


@dataclass(frozen=True)
class Move:
    asteroid: int
    station: int
    #: The last row's.
    mass_kg: float
    #: Thinned out, with both ends kept.
    epochs: Floats
    path_au: Floats
    velocities_km_s: Floats

    @property
    def arrival(self) -> float:
        return float(self.epochs[-1])


@dataclass(frozen=True)
class Scene:
    name: str
    mission: Mission
    verdict: Verdict
    ring: RingElements | None
    ships: list[Ship]
    moves: list[Move]
    #: The run's summary.json, if there is one.
    summary: Mapping[str, Any] | None

    @classmethod
    def of(
        cls,
        file: SolutionFile,
        mission: Mission,
        verdict: Verdict,
        name: str,
        summary: Mapping[str, Any] | None,
    ) -> Self:
        def move(block: TransferBlock, rows: Rows) -> Move:
            kept = rows[np.linspace(0, len(rows) - 1, min(len(rows), _TRANSFER_POINTS)).round().astype(int)]
            return Move(
                block.asteroid,
                block.station,
                float(kept["mass_kg"][-1]),
                kept["epoch"],
                kept["position"] / AU,
                kept["velocity"],
            )

        ships = [
            Ship(block.ship, rows)
            for block in file.content.ships()[:_MAX_SHIPS]
            if len(rows := _drawable(block.rows, _SHIP_ROW))
        ]
        moves = [
            move(block, rows)
            for block in file.content.transfers()[:_MAX_TRANSFERS]
            if len(rows := _drawable(block.rows, _TRANSFER_ROW))
            and 1 <= block.station <= mission.problem.stations
        ]
        ring = file.content.ring
        return cls(
            name,
            mission,
            verdict,
            ring if ring and 0.01 < ring.radius_au < 1e3 and max(map(abs, ring)) < 1e6 else None,
            ships,
            moves,
            summary,
        )

    @property
    def sites(self) -> dict[int, list[Move]]:
        """Each station's transfers by arrival, in the order of building."""
        return by_station(self.moves)

    @cached_property
    def reach_au(self) -> float:
        """A distance from the Sun that takes in every path, and the ring."""
        paths = [
            *(move.path_au for move in self.moves),
            *(ship.path_au for ship in self.ships),
            self.ring_points_au(np.zeros(1), 0),
        ]
        return 1.05 * max([1.0, *(float(np.linalg.norm(path, axis=1).max(initial=0)) for path in paths)])

    @property
    def mass_unit_kg(self) -> float:
        """The unit of the stations' masses: the paper's, unless they are far from it."""
        heaviest = max(self.verdict.station_masses_kg, default=0.0)
        is_usual = self.verdict.official or not 1e-300 < heaviest < math.inf or 1e14 <= heaviest < 1e17
        return 1e15 if is_usual else 10.0 ** math.floor(math.log10(heaviest))

    @property
    def mass_label(self) -> str:
        power = round(math.log10(self.mass_unit_kg))
        return f"Mass (10{str(power).translate(_SUPERSCRIPTS)} kg)"

    def years(self, mjd: Floats | float) -> Floats:
        """From the start of the mission."""
        return np.asarray((mjd - self.mission.problem.start) / YEAR_DAYS, np.float64)

    @property
    def ring_radians_a_day(self) -> float:
        return math.sqrt(MU_SUN / (self.ring.radius_au * AU) ** 3) * DAY if self.ring else 0.0

    def ring_points_au(self, turns: Floats, mjd: float) -> Floats:
        """Points of the ring, this many turns ahead of the first station."""
        if self.ring is None:
            return np.zeros((0, 3))
        radius = self.ring.radius_au
        tilt, node, phase = np.radians(self.ring[1:])
        angle = phase + 2 * np.pi * turns + self.ring_radians_a_day * (mjd - self.mission.problem.start)
        ascending = [np.cos(node), np.sin(node), 0]
        ahead = [-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)]
        points: Floats = radius * (np.outer(np.cos(angle), ascending) + np.outer(np.sin(angle), ahead))
        return points
