"""The work of `gtoc11 transfer`: its bodies and dates, and the files that it writes."""

import os
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path

from gtoc11._core import DAY
from gtoc11.astro.calendar import date_text
from gtoc11.astro.catalogue import Asteroids
from gtoc11.astro.epochs import as_epochs
from gtoc11.astro.oem import HELIOCENTRIC
from gtoc11.errors import InputError
from gtoc11.lowthrust.best import BestTransfer
from gtoc11.lowthrust.bodies import Body, planet, small_body
from gtoc11.lowthrust.date_plots import draw_scan
from gtoc11.lowthrust.departures import Route, Scan, Trip, dates_between
from gtoc11.lowthrust.flight_files import render_csv, render_ephemeris
from gtoc11.lowthrust.plots import draw_flight
from gtoc11.lowthrust.trajectory import flight_of, warn_of_doubts
from gtoc11.support.csv_files import render_columns, render_records
from gtoc11.support.drawing import png
from gtoc11.support.files import refuse_to_replace, write_atomically
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats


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
        if body := planet(text):
            return body
        self.catalogue_used = self._catalogue.description
        return small_body(self._catalogue, text)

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


def write_files(
    out: Path, trip: Trip, search: Scan | BestTransfer | None, catalogue_file: Path | str | None
) -> list[Path]:
    """Writes the transfer and the search that found it, and removes those of another kind of search."""
    flight = flight_of(trip.path)
    files: dict[str, str | bytes | None] = {
        "trajectory.csv": render_csv(flight),
        "trajectory.oem": render_ephemeris(flight, HELIOCENTRIC) if trip.path.seconds else None,
        "trajectory.png": png(partial(draw_flight, flight=flight)),
        **dict.fromkeys(["scan.csv", "scan.png", "porkchop.csv", "porkchop.png"]),
    }
    if isinstance(search, Scan):
        files["scan.csv"] = render_records(scan_records(search))
        files["scan.png"] = png(partial(draw_scan, scan=search))
    elif search:
        files["porkchop.csv"] = render_columns(search.table())
        files["porkchop.png"] = png(search._draw)
    for name in files if catalogue_file else ():
        refuse_to_replace(out / name, str(catalogue_file))
    write_atomically({out / name: content for name, content in files.items()})
    return [out / name for name, content in files.items() if content is not None]
