"""What `gtoc11 search` prints."""

import json

from gtoc11.astro.calendar import date_text
from gtoc11.cli.printing import show_table
from gtoc11.text import plain
from gtoc11.tours.report.encounters import FleetReport, TourReport
from gtoc11.tours.report.tables import flybys_table, tours_table

#: Further flybys are only in the files.
_LISTED_FLYBYS = 10


def show_summary(report: FleetReport, is_renumbered: bool) -> None:
    first = report.tours[0]
    listed = first.encounters[:_LISTED_FLYBYS]
    which = "flybys" if listed == first.encounters else f"first {len(listed)} flybys"
    show_table(f"Ship {first.ship}'s {which}", *flybys_table(report, listed))
    show_table("Tours", *tours_table(report))
    print(plain(f"Catalogue: {report.catalogue.description}"))
    if is_renumbered:
        print("Ids: not every asteroid has a number, so the rows are numbered from 1")
    print(f"Found {report.headline}")


def _ship_record(tour: TourReport) -> dict[str, object]:
    return {
        "ship": tour.ship,
        "launch": date_text(tour.launch_mjd),
        "launch_mjd": tour.launch_mjd,
        "launch_speed_km_s": tour.launch_speed_km_s,
        "days": tour.days,
        "value": tour.value,
        "delta_v_km_s": tour.delta_v_km_s,
        "deep_space_impulses": tour.deep_space_impulses,
        "flybys": [flyby._asdict() for flyby in tour.encounters],
    }


def show_json(report: FleetReport) -> None:
    record = {
        "catalogue": report.catalogue.description,
        "value": report.value,
        "asteroids": len(report.encounters),
        "ships": list(map(_ship_record, report.tours)),
    }
    print(json.dumps(record, indent=1))
