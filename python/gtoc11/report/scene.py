"""A solution file as the arrays that figures and tables are drawn from. The file may be invalid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gtoc11 import _core
from gtoc11._core import AU, DAY, MU_SUN
from gtoc11.formats.solution import SolutionFile
from gtoc11.model.checked import Floats
from gtoc11.model.mission import Mission
from gtoc11.model.plan import DEEP_SPACE, LAUNCH
from gtoc11.model.verdict import Verdict

YEAR_DAYS = 365.25
#: Points drawn for each coast, and at most for each transfer.
_COAST_POINTS, _TRANSFER_POINTS = 12, 120
#: A file with more than these has broken the rules; the rest is not drawn.
_MAX_SHIPS, _MAX_TRANSFERS = 100, 20_000


@dataclass(frozen=True)
class Ship:
    number: int
    #: As in the file: epoch, position, velocity, impulse and target.
    rows: Floats

    @property
    def flybys(self) -> Floats:
        return self.rows[self.rows[:, 10] > 0]

    @property
    def spent(self) -> Floats:
        """The Δv up to and with each row, in km/s."""
        spent: Floats = np.cumsum(
            np.linalg.norm(self.rows[:, 7:10], axis=1) * (self.rows[:, 10] == DEEP_SPACE)
        )
        return spent

    @property
    def path_au(self) -> Floats:
        starts = self.rows[:-1].repeat(_COAST_POINTS, axis=0)
        velocity = starts[:, 4:7] + starts[:, 7:10] * (starts[:, 10:] != LAUNCH)
        seconds = np.outer(np.diff(self.rows[:, 0]) * DAY, np.linspace(0, 1, _COAST_POINTS))
        positions, good = np.empty_like(velocity), np.ones(len(starts), bool)
        _core.propagate(
            [starts[:, 1:4].copy(), velocity, seconds], MU_SUN, (positions, np.empty_like(velocity)), good
        )
        path: Floats = positions[good] / AU
        return path


@dataclass(frozen=True)
class Move:
    asteroid: int
    station: int
    #: The last row's.
    mass_kg: float
    #: Thinned out, with both ends kept.
    epochs: Floats
    path_au: Floats


@dataclass(frozen=True)
class Scene:
    name: str
    mission: Mission
    verdict: Verdict
    #: Radius (AU), inclination, node and phase (degrees).
    ring: list[float] | None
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
        def drawable(rows: Floats) -> Floats:
            kept: Floats = rows[
                (abs(rows[:, 0]) < 1e7) & (abs(rows[:, 1:10]) < 1e13).all(axis=1) & (abs(rows[:, 10]) < 1e31)
            ]
            return kept

        def move(header: list[int], rows: Floats) -> Move:
            thinned = rows[
                np.linspace(0, len(rows) - 1, min(len(rows), _TRANSFER_POINTS)).round().astype(int)
            ]
            return Move(header[0], header[1], float(rows[-1, 10]), thinned[:, 0], thinned[:, 1:4] / AU)

        ships = [
            Ship(header[0], kept)
            for header, rows in file.content.ships()[:_MAX_SHIPS]
            if len(kept := drawable(rows))
        ]
        moves = [
            move(header, kept)
            for header, rows in file.content.transfers()[:_MAX_TRANSFERS]
            if len(kept := drawable(rows)) and 1 <= header[1] <= mission.problem.stations
        ]
        ring = file.content.ring
        return cls(
            name,
            mission,
            verdict,
            ring if ring and 0.01 < ring[0] < 1e3 and max(map(abs, ring)) < 1e6 else None,
            ships,
            moves,
            summary,
        )

    @property
    def sites(self) -> dict[int, list[Move]]:
        """Each station's transfers by arrival, in the order of building."""
        sites: dict[int, list[Move]] = {}
        for move in sorted(self.moves, key=lambda move: move.epochs[-1]):
            sites.setdefault(move.station, []).append(move)
        return sites

    def years(self, mjd: Floats | float) -> Floats:
        """From the start of the mission."""
        return np.asarray((mjd - self.mission.problem.start) / YEAR_DAYS, np.float64)

    def ring_points_au(self, turns: Floats, mjd: float) -> Floats:
        """Points of the ring, this many turns ahead of the first station."""
        if self.ring is None:
            return np.zeros((0, 3))
        radius, (tilt, node, phase) = self.ring[0], np.radians(self.ring[1:])
        angle = (
            phase
            + 2 * np.pi * turns
            + (MU_SUN / (radius * AU) ** 3) ** 0.5 * DAY * (mjd - self.mission.problem.start)
        )
        ascending, ahead = (
            [np.cos(node), np.sin(node), 0],
            [-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)],
        )
        points: Floats = radius * (np.outer(np.cos(angle), ascending) + np.outer(np.sin(angle), ahead))
        return points
