"""The folder that `gtoc11 search` writes."""

from collections.abc import Mapping
from pathlib import Path

from gtoc11.astro.oem import render_oem
from gtoc11.support.csv_files import render_records
from gtoc11.support.files import fault, refuse_to_replace, require_writable, write_atomically
from gtoc11.tours.report.encounters import FleetReport, TourReport
from gtoc11.tours.report.page import render_tour_page
from gtoc11.tours.tours_csv import render_tours
from gtoc11.tours.waypoints import Tours

_FLYBYS = "flybys.csv"
_TOURS = "tours.csv"
_REPORT = "report.html"
#: What marks a folder of `gtoc11 solve`.
_RUN_MANIFEST = "run.json"
#: The comment of each ephemeris begins so. It tells a search's from those of `gtoc11 export`.
_MARK = "Tour found by gtoc11 search"


def _is_from_search(ephemeris: Path) -> bool:
    try:
        with ephemeris.open("rb") as file:
            return _MARK.encode() in file.read(200)
    except OSError:
        return False


def _ephemeris(tour: TourReport) -> str:
    comment = f"{_MARK}, with {len(tour.encounters)} flybys"
    return render_oem(f"SHIP {tour.ship}", f"SHIP-{tour.ship:02}", comment, tour.coasts)


class TourFolder:
    def __init__(self, path: Path, catalogue_file: str) -> None:
        """Refuses now what could not be written after the search."""
        self._path = path
        for file in (path / _FLYBYS, path / _TOURS, path / _REPORT):
            require_writable(file)
            refuse_to_replace(file, catalogue_file)
        if (path / _RUN_MANIFEST).exists():
            raise fault(path, None, "holds a run of `gtoc11 solve`; choose another folder")
        for file in self._ephemerides():
            if not _is_from_search(file):
                raise fault(path, None, f"holds {file.name}, which no search wrote; choose another folder")

    def _ephemerides(self) -> list[Path]:
        return sorted(self._path.glob("ship-*.oem"))

    def write(self, report: FleetReport, tours: Tours, question: Mapping[str, str]) -> list[Path]:
        """Returns the files. The ephemerides of an earlier search's further ships are removed."""
        contents = {
            _FLYBYS: render_records([flyby._asdict() for flyby in report.encounters]),
            _TOURS: render_tours(tours),
            **{f"ship-{tour.ship:02}.oem": _ephemeris(tour) for tour in report.tours},
            _REPORT: render_tour_page(report, question),
        }
        files = {self._path / name: content for name, content in contents.items()}
        earlier = dict.fromkeys(filter(_is_from_search, self._ephemerides()))
        write_atomically(earlier | files)
        return list(files)
