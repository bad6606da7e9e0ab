"""What `gtoc11 transfer` prints."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from gtoc11._core import AU, DAY
from gtoc11.astro.calendar import date_text
from gtoc11.errors import NoSolutionError
from gtoc11.lowthrust.best import BestTransfer, edge_remark
from gtoc11.lowthrust.departures import Scan, Trip
from gtoc11.lowthrust.trajectory import flight_of
from gtoc11.lowthrust.trips import scan_records
from gtoc11.text import plain

Search = Scan | BestTransfer | None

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
    burns = flight_of(trip.path).burns()
    if burns == [(0, trip.path.seconds)]:
        return "on throughout"
    spans = ", ".join(f"{start / DAY:.1f} to {end / DAY:.1f}" for start, end in burns[:_LISTED_BURNS])
    more = f", and {len(burns) - _LISTED_BURNS} more" * (len(burns) > _LISTED_BURNS)
    return f"on for days {spans}{more}" if burns else "off throughout"


def _edges(search: Search) -> tuple[str, ...]:
    return search.edges() if isinstance(search, Scan) else search.edges if search else ()


def _used(trip: Trip) -> dict[str, float]:
    """What the flight makes of its limits. The distance is the least of the table's rows."""
    route, flight = trip.route, flight_of(trip.path)
    r, v, *_ = trip.path.sample(flight.row_seconds())
    dates = np.array(trip.departure_mjd), np.array(trip.arrival_mjd)
    return {
        "launch_speed_km_s": float(np.linalg.norm(v[0] - route.origin.state(dates[0])[1])),
        "arrival_speed_km_s": float(np.linalg.norm(v[-1] - route.target.state(dates[1])[1])),
        "min_distance_km": float(np.linalg.norm(r, axis=1).min()),
    }


def _limit_lines(trip: Trip) -> dict[str, str]:
    """Only for the limits that were given."""
    craft, lines = trip.route.craft, {}
    titles = ("Launch speed", "km/s", 1), ("Arrival speed", "km/s", 1), ("Nearest the Sun", "AU", AU)
    for (title, unit, size), limit, used in zip(titles, trip.route.limits, _used(trip).values(), strict=True):
        if limit:
            bound = f"the limit is {limit / size:g}" if limit < np.inf else "a flyby"
            lines[title] = f"{used / size:.4f} {unit} ({bound})"
    if craft.dry_mass_kg:
        lines["Propellant left"] = f"{max(trip.path.final_mass_kg - craft.dry_mass_kg, 0):,.3f} kg"
    if craft.power or craft.duty_cycle < 1:
        available = trip.path.table()["available_n"]
        lines["Thrust at hand"] = f"{available.min():.4g} to {available.max():.4g} N"
    return lines


def show_summary(trip: Trip, search: Search, catalogue: str | None) -> None:
    route = trip.route
    path = trip.path
    if catalogue:
        print(plain(f"Catalogue: {catalogue}"))
    if isinstance(search, Scan):
        _show_chart(search)
        _show_counts(search)
    elif search:
        feasible = search.table()["feasible"]
        print(f"{feasible.sum():,} of {len(feasible):,} cells can be flown. With free dates, the best:\n")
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
        **_limit_lines(trip),
    }
    for title, text in lines.items():
        print(f"  {title:16}{text}")
    if edges := _edges(search):
        print(f"{edge_remark(edges)}.")


def show_json(trip: Trip, search: Search, catalogue: str | None) -> None:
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
        "dry_mass_kg": route.craft.dry_mass_kg,
        "duty_cycle": route.craft.duty_cycle,
        "power": route.craft.power and vars(route.craft.power),
        # JSON has no infinity, so a flyby's limit is null.
        "limits": {
            name: float(limit) if limit < np.inf else None for name, limit in route.limits._asdict().items()
        },
        **_used(trip),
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
        "burn_seconds": flight_of(trip.path).burns(),
        "costates": path.costates.tolist(),
    }
    if search:
        record["edges"] = _edges(search)
    if isinstance(search, Scan):
        record["scan"] = scan_records(search)
    elif search:
        record["is_complete"] = search.is_complete
        record["map"] = {name: column.tolist() for name, column in search.table().items()}
    print(json.dumps(record, indent=1))


def show_files(files: Iterable[Path], as_json: bool) -> None:
    """Beside JSON, standard output holds nothing else."""
    for path in files:
        print(plain(f"Wrote {path}"), file=sys.stderr if as_json else sys.stdout)
