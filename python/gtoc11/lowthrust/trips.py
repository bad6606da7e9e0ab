"""The work of `gtoc11 transfer`: its bodies and dates, and the files that it writes."""

import os
import re
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from gtoc11._core import DAY
from gtoc11.astro.calendar import date_text
from gtoc11.astro.catalogue import Asteroids
from gtoc11.astro.epochs import as_epochs
from gtoc11.astro.oem import Arc, render_oem
from gtoc11.astro.planets import PLANETS, planet_state
from gtoc11.errors import InputError
from gtoc11.lowthrust.departures import Body, Route, Scan, State, Trip, dates_between
from gtoc11.lowthrust.flight_csv import render_flight
from gtoc11.support.csv_files import render_records
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats

#: The rows of a shorter arc would not have epochs of their own in an OEM, which counts microseconds.
_SHORTEST_SEGMENT_SECONDS = 1e-3
#: A catalogue's ids go up to 10¹⁵.
_MAX_ID_DIGITS = 16
#: A number, a proper name and a designation in brackets, each of which may be missing. A designation such
#: as 2000 AB1 or 2040 P-L has a number in front too, which is part of it.
_FULL_NAME = re.compile(r"(?:\(\d+\) *|\d+ +(?![A-Z]{2}\d*\b|[PT]-[L123]\b))?([^()]*)(?:\(([^()]*)\))?")


def _plain(name: str) -> str:
    """Without capitals and spaces, which people write either way."""
    return "".join(name.casefold().split())


def _forms(name: str) -> set[str]:
    """The whole name, and its parts where it is like "433 Eros (A898 PA)" or "(433) Eros"."""
    parts = _FULL_NAME.fullmatch(name.strip())
    return {_plain(form) for form in (name, *(parts.groups("") if parts else ()))}


class Bodies:
    """Planets by name, and asteroids by id or by name. The catalogue is read only for an asteroid."""

    def __init__(self, catalogue_file: Path | None) -> None:
        self.catalogue_file = catalogue_file or os.environ.get("GTOC11_CATALOGUE") or None
        #: The description of the catalogue, once an asteroid has come from it.
        self.catalogue_used: str | None = None

    @cached_property
    def _catalogue(self) -> tuple[Asteroids, dict[int, str]]:
        """With the names that its file gives, by id."""
        from gtoc11.tables.catalogue import choose_orbits, names_of

        catalogue = choose_orbits(self.catalogue_file)
        return catalogue, names_of(catalogue)

    def _id_of(self, text: str) -> int:
        # The default catalogues have no names.
        names = self._catalogue[1] if self.catalogue_file else {}
        wanted = _plain(text)
        found = [number for number, name in names.items() if wanted and wanted in _forms(name)]
        if len(found) > 1:
            raise InputError(
                f"{text!r:.60} names {len(found):,} asteroids in {self.catalogue_file}, such as those with "
                f"the ids {found[0]} and {found[1]}. Give the id"
            )
        if not found:
            a_name = f", nor a name in {self.catalogue_file}," if names else ""
            raise InputError(
                f"{text!r:.60} is neither an asteroid's id{a_name} nor one of {', '.join(PLANETS)}"
            )
        return found[0]

    def _named(self, text: str) -> Body:
        if text.lower() in PLANETS:
            return Body(text.capitalize(), partial(planet_state, text))
        number = int(text) if text.isdecimal() and len(text) <= _MAX_ID_DIGITS else self._id_of(text)
        catalogue, names = self._catalogue
        if number not in catalogue.ids:
            raise InputError(f"asteroid {number} is not in {catalogue.description}")
        self.catalogue_used = catalogue.description
        # A table of designations is numbered by its rows, so the name shows which body the id has found.
        name = f" ({names[number]})" if names.get(number) else ""
        return Body(f"Asteroid {number}{name}", partial(catalogue.state, number))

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
    if not progress:
        return Scan(route, departures, Task())
    from gtoc11.support.display import display

    with display(True).task(f"Scanning {len(departures)} departures") as task:
        return Scan(route, departures, task)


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
