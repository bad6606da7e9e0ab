"""What `gtoc11 transfer` prints."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from gtoc11._core import DAY
from gtoc11.astro.calendar import date_text
from gtoc11.errors import NoSolutionError
from gtoc11.lowthrust.departures import Scan, Trip
from gtoc11.lowthrust.trips import scan_records
from gtoc11.text import plain

#: The most that the chart of a scan has.
_CHART_ROWS = 16
#: In characters.
_BAR_WIDTH = 40
#: Further burns are only counted.
_LISTED_BURNS = 8


def _show_chart(scan: Scan) -> None:
    """The best date of each stretch of the scan."""
    stretches = np.array_split(np.arange(len(scan.costs)), min(_CHART_ROWS, len(scan.costs)))
    rows = [stretch[scan.costs[stretch].argmin()] for stretch in stretches]
    longest = max(cost for cost in scan.costs[rows] if np.isfinite(cost)) or 1.0
    dates = [date_text(scan.departures[row]) for row in rows]
    width = max(map(len, dates))
    print(f"{'Departure':{width}}  {'Days' if scan.route.days is None else 'Fuel (kg)':>9}")
    for date, cost in zip(dates, scan.costs[rows], strict=True):
        bar = (
            f"{cost:9,.1f}  {'#' * round(_BAR_WIDTH * cost / longest)}" if np.isfinite(cost) else "     none"
        )
        print(f"{date:{width}}  {bar}")


def _show_counts(scan: Scan) -> None:
    failures = [failure for failure in scan.failures if failure]
    impossible = sum(isinstance(failure, NoSolutionError) for failure in failures)
    counts = f"Solved {len(scan.failures) - len(failures)} of {len(scan.failures)} dates"
    if impossible:
        counts += f"; {impossible} cannot be flown"
    if unsolved := len(failures) - impossible:
        counts += f"; the solver failed on {unsolved}, which may have a transfer"
    print(f"{counts}. The best:\n")


def _burns_text(trip: Trip) -> str:
    burns = trip.burns()
    if burns == [(0, trip.path.seconds)]:
        return "on throughout"
    spans = ", ".join(f"{start / DAY:.1f} to {end / DAY:.1f}" for start, end in burns[:_LISTED_BURNS])
    more = f", and {len(burns) - _LISTED_BURNS} more" * (len(burns) > _LISTED_BURNS)
    return f"on for days {spans}{more}" if burns else "off throughout"


def show_summary(scan: Scan, catalogue: str | None, is_scan: bool) -> None:
    trip = scan.best()
    route = trip.route
    path = trip.path
    if catalogue:
        print(plain(f"Catalogue: {catalogue}"))
    if is_scan:
        _show_chart(scan)
        _show_counts(scan)
    print(plain(f"{route.origin.name} to {route.target.name}, least {'fuel' if route.days else 'time'}"))
    lines = {
        "Departure": f"{date_text(trip.departure_mjd)} (MJD {trip.departure_mjd:.3f})",
        "Arrival": f"{date_text(trip.arrival_mjd)} (MJD {trip.arrival_mjd:.3f})",
        "Time of flight": f"{path.seconds / DAY:,.3f} days",
        "Final mass": f"{path.final_mass_kg:,.3f} kg",
        "Propellant": f"{trip.propellant_kg:,.3f} kg",
        "Δv": f"{path.delta_v_km_s:.4f} km/s",
        "Revolutions": f"{path.revolutions}",
        "Engine": _burns_text(trip),
    }
    for title, text in lines.items():
        print(f"  {title:16}{text}")


def show_json(scan: Scan, catalogue: str | None, is_scan: bool) -> None:
    trip = scan.best()
    route = trip.route
    path = trip.path
    record = {
        "from": route.origin.name,
        "to": route.target.name,
        "catalogue": catalogue,
        "least": "fuel" if route.days else "time",
        "mass_kg": route.craft.mass_kg,
        "thrust_n": route.craft.thrust_n,
        "isp_s": route.craft.isp_s,
        "departure": date_text(trip.departure_mjd),
        "departure_mjd": trip.departure_mjd,
        "arrival": date_text(trip.arrival_mjd),
        "arrival_mjd": trip.arrival_mjd,
        "days": path.seconds / DAY,
        "seconds": path.seconds,
        "final_mass_kg": path.final_mass_kg,
        "propellant_kg": trip.propellant_kg,
        "delta_v_km_s": path.delta_v_km_s,
        "revolutions": path.revolutions,
        "switch_seconds": path.switch_seconds.tolist(),
        "burn_seconds": trip.burns(),
        "costates": path.costates.tolist(),
    }
    if is_scan:
        record["scan"] = scan_records(scan)
    print(json.dumps(record, indent=1))


def show_files(files: Iterable[Path], as_json: bool) -> None:
    """Beside JSON, standard output holds nothing else."""
    for path in files:
        print(plain(f"Wrote {path}"), file=sys.stderr if as_json else sys.stdout)
