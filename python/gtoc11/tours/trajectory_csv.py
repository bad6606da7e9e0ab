"""A ship's trajectory.csv: its states, with its thrust or its impulses. docs/files.md defines it."""

import itertools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gtoc11._core import DAY
from gtoc11.astro.oem import Arc
from gtoc11.lowthrust.flight import AVAILABLE, MASS, THRUST, TITLES, Flight
from gtoc11.support.csv_files import render_columns, render_rows
from gtoc11.support.decoding import read_text
from gtoc11.support.files import MEGABYTE
from gtoc11.support.types import Floats
from gtoc11.tables.cells import cells_of
from gtoc11.tables.table import Document
from gtoc11.tables.titled import read_titled
from gtoc11.tables.titles import Column, Vocabulary
from gtoc11.tours.paths import leg_arc, smooth_spans, visit_arc
from gtoc11.tours.records import Flown, Passage, Vector
from gtoc11.tours.waypoints import Tour, end_of

MAX_BYTES = 200 * MEGABYTE

_TIMES = ("seconds", "epoch_mjd")
_WITH_THRUST = (*_TIMES, *TITLES[:AVAILABLE])
_WITH_IMPULSES = (*_TIMES, *TITLES[:MASS], "impulse_x_km_s", "impulse_y_km_s", "impulse_z_km_s")
_NO_IMPULSE = (0.0, 0.0, 0.0)

#: A jump in the thrust has a row this long before it and one this long after it.
_BESIDE_JUMP_SECONDS = 1e-3
#: Between two jumps there are so many steps at least, and they are halved at most so often.
_LEAST_STEPS = 4
_MAX_HALVINGS = 8
#: The thrust's fourth differences stay below this share of the full thrust. A cubic spline through the rows
#: then errs by a twentieth of that.
_ROUGHNESS = 1e-5


def _smooth_seconds(flight: Flight, start: float, end: float) -> Floats:
    """Evenly spaced, between two jumps."""
    first, last = start + _BESIDE_JUMP_SECONDS, end - _BESIDE_JUMP_SECONDS
    steps = max(math.ceil((last - first) / DAY), _LEAST_STEPS)
    for halvings in range(_MAX_HALVINGS + 1):
        seconds = np.linspace(first, last, steps * 2**halvings + 1)
        if abs(np.diff(flight.sample(seconds)[:, THRUST], 4, axis=0)).max() <= _ROUGHNESS * flight.thrust_n:
            break
    return seconds


def _thrust_seconds(tour: Tour, flight: Flight) -> Floats:
    events = (np.unique([(point.epoch, end_of(point)) for point in tour]) - tour[0].epoch) * DAY
    events = events.clip(max=flight.solved.seconds)
    jumps, shortest = np.array(flight.solved.switch_seconds), 3 * _BESIDE_JUMP_SECONDS
    # A reader flies each leg by itself, so the spline starts anew at each visit too.
    spans = [span for ends in itertools.pairwise(events) for span in smooth_spans(*ends, jumps, shortest)]
    inner = [_smooth_seconds(flight, start, end) for start, end in spans if end - start > shortest]
    return np.unique(np.concatenate([events, *inner]))


def _coast_rows(arc: Arc, first: Vector, last: Vector) -> Floats:
    """The epoch, the state and the impulse: daily, and with these impulses in the first and the last row."""
    epochs = np.linspace(arc.start_mjd, arc.end_mjd, math.ceil(arc.end_mjd - arc.start_mjd) + 1)
    impulses = np.zeros((len(epochs), 3))
    impulses[0], impulses[-1] = first, last
    return np.column_stack([epochs, *arc.states(epochs), impulses])


def _impulse_rows(ship: Flown, passages: list[Passage]) -> Floats:
    parts = []
    for stop, (arriving, leaving) in enumerate(passage.impulses_km_s for passage in passages):
        if stop:
            # The row before holds the leg's start, as its state and its impulse.
            parts.append(_coast_rows(leg_arc(ship, stop), _NO_IMPULSE, arriving)[1:])
        parts.append(_coast_rows(visit_arc(ship, stop), _NO_IMPULSE, leaving))
    rows = np.concatenate(parts)
    # Adding zero removes the sign of -0.0.
    return np.column_stack([(rows[:, 0] - rows[0, 0]) * DAY, rows]) + 0.0


def render_trajectory(ship: Flown) -> str:
    if ship.flight is None:
        return render_rows(_WITH_IMPULSES, _impulse_rows(ship, ship.passages or []).tolist())
    return render_columns(ship.flight.table(_thrust_seconds(ship.tour, ship.flight)))


class Rows(NamedTuple):
    """What a trajectory.csv holds. Without thrust the mass is 1, and with thrust there are no impulses."""

    lines: list[int]
    seconds: Floats
    epochs: Floats
    #: Position, velocity and mass.
    states: Floats
    thrust_n: Floats
    impulses_km_s: Floats


def read_trajectory(path: Path, *, has_thrust: bool) -> Rows:
    titles = _WITH_THRUST if has_thrust else _WITH_IMPULSES
    vocabulary = Vocabulary(tuple(Column(title, "(?!)") for title in titles), (titles,), "gtoc11 tours")
    header = read_titled(Document(path, read_text(path, MAX_BYTES).content), vocabulary, {})
    for title in titles:
        if title not in header:
            raise header.fault(f"the header has no column '{title}'")
    lines: list[int] = []
    batches = []
    for cells in cells_of(header):
        batches.append(np.column_stack([cells.numbers(title) for title in titles]))
        for row, column in np.argwhere(~np.isfinite(batches[-1]))[:1].tolist():
            raise cells.fault(row, f"'{titles[column]}' is empty or not a finite number")
        lines += cells.lines
    table = np.concatenate(batches)
    states, vectors, nothing = table[:, len(_TIMES) : -3], table[:, -3:], np.zeros((len(table), 3))
    if has_thrust:
        return Rows(lines, table[:, 0], table[:, 1], states, vectors, nothing)
    states = np.column_stack([states, np.ones(len(table))])
    return Rows(lines, table[:, 0], table[:, 1], states, nothing, vectors)
