"""The work of `gtoc11 transfer`: its bodies and dates, and the files that it writes."""

import os
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from gtoc11._core import DAY
from gtoc11.astro.calendar import date_text
from gtoc11.astro.catalogue import Asteroids, find_body
from gtoc11.astro.epochs import as_epochs
from gtoc11.astro.oem import Arc, render_oem
from gtoc11.astro.planets import PLANETS, planet_state
from gtoc11.errors import InputError
from gtoc11.lowthrust.departures import Body, Route, Scan, State, Trip, dates_between
from gtoc11.lowthrust.flight_csv import render_flight
from gtoc11.lowthrust.trajectory import warn_of_doubts
from gtoc11.support.csv_files import render_records
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats

#: The rows of a shorter arc would not have epochs of their own in an OEM, which counts microseconds.
_SHORTEST_SEGMENT_SECONDS = 1e-3


class Bodies:
    """Planets by name, and asteroids as `find` takes them. The catalogue is read only for an asteroid."""

    def __init__(
        self, catalogue_file: Path | None, columns: Mapping[str, str] | None = None, epoch: str | None = None
    ) -> None:
        self.catalogue_file = catalogue_file or os.environ.get("GTOC11_CATALOGUE") or None
        self._columns = columns
        self._epoch = epoch
        #: The description of the catalogue, once an asteroid has come from it.
        self.catalogue_used: str | None = None

    @cached_property
    def _catalogue(self) -> Asteroids:
        from gtoc11.tables.catalogue import Chosen
        from gtoc11.tables.reading import Extras

        extras = Extras(command="gtoc11 transfer")
        return Chosen.of(self.catalogue_file, self._columns, epoch=self._epoch, extras=extras).catalogue

    def _named(self, text: str) -> Body:
        if text.lower() in PLANETS:
            return Body(text.capitalize(), partial(planet_state, text))
        catalogue = self._catalogue
        number = find_body(catalogue, text, f", nor one of {', '.join(PLANETS)}")
        self.catalogue_used = catalogue.description
        # A table of designations is numbered by its rows, so the name shows which body the id has found.
        name = catalogue.names[int(np.searchsorted(catalogue.ids, number))]
        return Body(f"Asteroid {number}" + f" ({name})" * bool(name), partial(catalogue.state, number))

    def pair(self, origin: str, target: str) -> tuple[Body, Body]:
        first, second = map(self._named, (origin, target))
        if first.name == second.name:
            raise InputError(f"FROM and TO are both {first.name}")
        return first, second


def departure_dates(depart: str, until: str | None) -> Floats:
    first = float(as_epochs("--depart", depart))
    last = first if until is None else float(as_epochs("--until", until))
    if last < first:
        raise InputError(f"--until, {date_text(last)}, is before --depart, {date_text(first)}")
    return dates_between(first, last)


def scan(route: Route, departures: Floats, progress: bool) -> Scan:
    if progress:
        from gtoc11.support.display import display

        with display(True).task(f"Scanning {len(departures)} departures") as task:
            found = Scan(route, departures, task)
    else:
        found = Scan(route, departures, Task())
    warn_of_doubts(found.answers, lambda row: f"the departure of {date_text(departures[row])}")
    return found


def scan_records(found: Scan) -> list[dict[str, object]]:
    """One for each date. A date without a transfer has `None` for its figures, and says why."""
    records: list[dict[str, object]] = []
    for mjd, path, failure in zip(found.departures.tolist(), found.paths, found.failures, strict=True):
        figures = {
            "days": path.seconds / DAY,
            "final_mass_kg": path.final_mass_kg,
            "delta_v_km_s": path.delta_v_km_s,
            "revolutions": path.revolutions,
        }
        known = dict.fromkeys(figures) if failure else figures
        why = str(failure) if failure else None
        records.append({"departure": date_text(mjd), "departure_mjd": mjd, **known, "failure": why})
    return records


def _ephemeris(trip: Trip) -> str:
    """A segment for each burn and each coast, since no polynomial follows a jump in the acceleration."""

    def states(epochs: Floats) -> State:
        seconds = (epochs - trip.departure_mjd) * DAY
        r, v, _, _ = trip.path.sample(seconds.clip(0, trip.path.seconds))
        return r, v

    arcs = [
        Arc(trip.departure_mjd + start / DAY, trip.departure_mjd + end / DAY, states)
        for start, end in trip.arcs()
        if end - start > _SHORTEST_SEGMENT_SECONDS
    ]
    # The format is ASCII, which an asteroid's name need not be.
    origin, target = (body.name.partition(" (")[0] for body in (trip.route.origin, trip.route.target))
    return render_oem("SPACECRAFT", "SPACECRAFT", f"Low-thrust transfer from {origin} to {target}", arcs)


def write_files(out: Path, found: Scan, catalogue_file: Path | str | None, is_scan: bool) -> list[Path]:
    """Writes the best transfer, and the scan if it is one. Returns the files."""
    from gtoc11.support.drawing import drawing
    from gtoc11.support.files import refuse_to_replace, write_atomically

    trip = found.best()
    seconds = trip.row_seconds()
    r, v, mass_kg, thrust_n = trip.path.sample(seconds)
    files: dict[Path, str | bytes] = {
        out / "trajectory.csv": render_flight(
            trip.departure_mjd, seconds, (r, v, np.asarray(mass_kg), thrust_n)
        ),
        out / "trajectory.oem": _ephemeris(trip),
    }
    with drawing():
        from gtoc11.lowthrust.plots import render_scan, render_trip

        files[out / "trajectory.png"] = render_trip(trip)
        if is_scan:
            files[out / "scan.csv"] = render_records(scan_records(found))
            files[out / "scan.png"] = render_scan(found)
    if catalogue_file:
        for path in files:
            refuse_to_replace(path, catalogue_file)
    write_atomically(files)
    return list(files)
