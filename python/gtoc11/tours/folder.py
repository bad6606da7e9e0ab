"""The folder that `gtoc11 search` and `Tours.export` write."""

import contextlib
import re
from pathlib import Path

from gtoc11.astro.oem import render_oem
from gtoc11.support.csv_files import render_records
from gtoc11.support.files import PathLike, fault, refuse_to_replace, require_writable, write_atomically
from gtoc11.tours import stored
from gtoc11.tours.report.encounters import FleetReport, TourReport
from gtoc11.tours.report.page import render_tour_page
from gtoc11.tours.stored_flight import render_flight
from gtoc11.tours.tours_csv import render_tours, render_visits
from gtoc11.tours.trajectory_csv import render_trajectory

_REPORT = "report.html"
_SHIP_FILES = (stored.TRAJECTORY, stored.VISITS, stored.FLIGHT)
#: What marks a folder of `gtoc11 solve`.
_RUN_MANIFEST = "run.json"
#: The comment of each ephemeris begins so. It tells a search's from those of `gtoc11 export`.
_MARK = "Tour found by gtoc11 search"


def _begins_with(path: Path, mark: str) -> bool:
    try:
        with path.open("rb") as file:
            return mark.encode() in file.read(200)
    except OSError:
        return False


class TourFolder:
    def __init__(self, path: Path, ships: int, *inputs: PathLike) -> None:
        """Refuses now what could not be written after the search."""
        self._path = path
        tables = [path / name for name in (stored.FLYBYS, stored.TOURS, stored.RECORD, _REPORT)]
        own = [stored.ship_folder(path, ship) / name for ship in range(1, ships + 1) for name in _SHIP_FILES]
        for file in (*tables, *own):
            require_writable(file)
        for file in (*tables, *self._ship_files()):
            refuse_to_replace(file, *inputs)
        if (path / _RUN_MANIFEST).exists():
            raise fault(path, None, "holds a run of `gtoc11 solve`; choose another folder")
        foreign = [file for file in self._ephemerides() if not _begins_with(file, _MARK)]
        if not _begins_with(record := path / stored.RECORD, stored.FORMAT):
            foreign += [record] * record.exists() + self._ship_files()
        for file in foreign:
            name = file.relative_to(path).as_posix()
            raise fault(path, None, f"holds {name}, which no search wrote; choose another folder")

    def _ephemerides(self) -> list[Path]:
        return sorted(self._path.glob("ship-*.oem"))

    def _ship_files(self) -> list[Path]:
        files = (file for name in _SHIP_FILES for file in self._path.glob(f"ship_*/{name}"))
        return sorted(file for file in files if re.fullmatch(r"ship_[1-9][0-9]*", file.parent.name))

    def _ship(self, report: FleetReport, tour: TourReport) -> dict[Path, str]:
        folder, flown = stored.ship_folder(self._path, tour.ship), tour.flown
        files = {
            folder / stored.VISITS: render_visits(flown.tour, tour.names),
            folder / stored.TRAJECTORY: render_trajectory(flown),
        }
        if flown.flight is not None:
            files[folder / stored.FLIGHT] = render_flight(flown.flight)
        if arcs := tour.smooth_arcs():
            comment = f"{_MARK}, with {len(tour.encounters)} {report.noun}s"
            ephemeris = render_oem(f"SHIP {tour.ship}", f"SHIP-{tour.ship:02}", comment, arcs)
            files[self._path / f"ship-{tour.ship:02}.oem"] = ephemeris
        return files

    def write(self, report: FleetReport) -> list[Path]:
        """Returns the files. Those of an earlier search that have no successor are removed."""
        files = {
            self._path / stored.FLYBYS: render_records([flyby.record() for flyby in report.encounters]),
            self._path / stored.TOURS: render_tours(report.itinerary.tours),
            self._path / stored.RECORD: stored.render_record(report.itinerary),
        }
        for tour in report.tours:
            files |= self._ship(report, tour)
        files[self._path / _REPORT] = render_tour_page(report)
        of_ships = self._ship_files()
        earlier = of_ships + [file for file in self._ephemerides() if _begins_with(file, _MARK)]
        write_atomically(dict.fromkeys(earlier) | files)
        for folder in {file.parent for file in of_ships}:
            # One that still holds a file stays.
            with contextlib.suppress(OSError):
                folder.rmdir()
        return list(files)
