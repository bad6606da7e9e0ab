"""What `gtoc11 search` and `gtoc11 fly` print."""

import json

from gtoc11.astro.calendar import date_text
from gtoc11.cli.printing import show_line, show_table
from gtoc11.cli.transfer_results import show_files
from gtoc11.tours.folder import TourFolder
from gtoc11.tours.itinerary import Itinerary
from gtoc11.tours.report.encounters import FleetReport, TourReport
from gtoc11.tours.report.tables import flybys_table, tours_table

#: Further flybys are only in the files.
_LISTED_FLYBYS = 10


def _show_summary(report: FleetReport, is_renumbered: bool) -> None:
    first = report.tours[0]
    listed = first.encounters[:_LISTED_FLYBYS]
    which = f"first {len(listed)} " * (listed != first.encounters) + f"{report.noun}s"
    show_table(f"Ship {first.ship}'s {which}", *flybys_table(report, listed))
    show_table("Tours", *tours_table(report))
    show_line(f"Catalogue: {report.itinerary.provenance.catalogue}")
    if is_renumbered:
        print("Ids: not every asteroid has a number, so the rows are numbered from 1")
    print(f"Found {report.headline}")


def _ship_record(tour: TourReport) -> dict[str, object]:
    only_some = {
        "final_mass_kg": tour.final_mass_kg,
        "return_mjd": None if tour.arrival_speed_km_s is None else tour.end_mjd,
        "arrival_speed_km_s": tour.arrival_speed_km_s,
    }
    return {
        "ship": tour.ship,
        "launch": date_text(tour.launch_mjd),
        "launch_mjd": tour.launch_mjd,
        "launch_speed_km_s": tour.launch_speed_km_s,
        "days": tour.days,
        "value": tour.value,
        "delta_v_km_s": tour.flown.delta_v_km_s,
        **{name: figure for name, figure in only_some.items() if figure is not None},
        "deep_space_impulses": tour.deep_space_impulses,
        "flybys": [flyby.record() for flyby in tour.encounters],
    }


def _show_json(report: FleetReport) -> None:
    record = {
        "catalogue": report.itinerary.provenance.catalogue,
        "value": report.value,
        "asteroids": len(report.encounters),
        "is_complete": report.itinerary.provenance.is_complete,
        "ships": list(map(_ship_record, report.tours)),
    }
    print(json.dumps(record, indent=1))


def show_and_write(found: Itinerary, folder: TourFolder, *, as_json: bool, is_renumbered: bool) -> None:
    report = FleetReport.of(found)
    if as_json:
        _show_json(report)
    else:
        _show_summary(report, is_renumbered)
    show_files(folder.write(report), as_json)
