"""The moving view of the ring: the numbers that view.js draws with plotly."""

from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from gtoc11._core import AU, DAY
from gtoc11.dyson.report import figures
from gtoc11.dyson.report.scene import COAST_POINTS, Move, Scene, Ship
from gtoc11.support import space
from gtoc11.support.colours import GREY
from gtoc11.support.types import Floats
from gtoc11.tours.waypoints import DEEP_SPACE

#: Points of all ships' tracks, and of all transfers'. Each takes 37 bytes of the page.
_SHIP_POINTS = 30_000
_TRANSFER_POINTS = 30_000

MARKUP = space.markup(
    "Point at a flyby or a transfer for its figures. Diamonds are ships, dots are asteroids under thrust, "
    "and stations grow with their mass.",
    without_scripts="With JavaScript, the ring is built here in three dimensions.",
)


def _track(scene: Scene, epochs: Floats, positions_au: Floats, velocities_km_s: Floats) -> str:
    return space.track(epochs - scene.mission.problem.start, positions_au, velocities_km_s)


def _ship(scene: Scene, index: int, ship: Ship, points: int) -> dict[str, Any]:
    rows = ship.rows
    epochs, positions, velocities = ship.coasts(points)
    impulses = np.linalg.norm(rows["impulse"], axis=1) * (rows["target"] == DEEP_SPACE)
    masses = scene.mission.columns(ship.flybys["target"].astype(np.int64)).mass_kg
    return {
        "number": ship.number,
        "colour": to_hex(figures.ship_colour(index)),
        "track": _track(scene, epochs, positions / AU, velocities),
        "flybys": [
            {
                "asteroid": int(flyby["target"]),
                "day": round(flyby["epoch"] - scene.mission.problem.start, 3),
                "position": (flyby["position"] / AU).round(5).tolist(),
                "deltaV": round(impulses[rows["epoch"] == flyby["epoch"]].sum(), 3),
                "mass": mass,
            }
            for flyby, mass in zip(ship.flybys, masses.tolist(), strict=True)
        ],
    }


def _transfer(scene: Scene, move: Move, points: int) -> dict[str, Any]:
    kept = np.linspace(0, len(move.epochs) - 1, min(points, len(move.epochs))).round().astype(int)
    return {
        "asteroid": move.asteroid,
        "station": move.station,
        "mass": move.mass_kg,
        "deltaV": round(1e-3 * scene.mission.problem.thrust_m_s2 * DAY * np.ptp(move.epochs), 3),
        "track": _track(scene, move.epochs[kept], move.path_au[kept], move.velocities_km_s[kept]),
    }


def _content(scene: Scene) -> dict[str, Any]:
    problem = scene.mission.problem
    colours = figures.station_colours(scene)
    coasts = sum(len(np.unique(ship.rows["epoch"])) for ship in scene.ships)
    ship_points = int(np.clip(_SHIP_POINTS // max(coasts, 1), 2, COAST_POINTS))
    transfer_points = max(_TRANSFER_POINTS // max(len(scene.moves), 1), 2)
    return {
        "startMjd": problem.start,
        "days": problem.end - problem.start,
        "reach": scene.reach_au,
        "ring": {
            "axes": scene.ring_points_au(np.array([0, 0.25]), problem.start).tolist(),
            "radiansADay": scene.ring_radians_a_day,
        },
        "stations": [to_hex(colours.get(station, GREY)) for station in range(1, problem.stations + 1)],
        "ships": [_ship(scene, index, ship, ship_points) for index, ship in enumerate(scene.ships)],
        "transfers": [_transfer(scene, move, transfer_points) for move in scene.moves],
    }


def scripts(scene: Scene) -> list[str]:
    """For a valid solution. They hold no text from a user."""
    return space.scripts("gtoc11.dyson.report", "showRing", _content(scene))
