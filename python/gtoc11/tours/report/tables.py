"""The tables of a search's tours and flybys, for the terminal and the page."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gtoc11.astro.calendar import date_text
from gtoc11.lowthrust.spacecraft import Spacecraft
from gtoc11.tours.report.encounters import Encounter, FleetReport


class TextTable(NamedTuple):
    header: list[str]
    rows: list[tuple[str, ...]]


def _table(columns: Mapping[str, list[str]], shown: Mapping[str, bool]) -> TextTable:
    """Without the empty columns. `shown` says of some others whether they have anything to tell."""
    kept = {title: cells for title, cells in columns.items() if shown.get(title, any(cells))}
    return TextTable(list(kept), list(zip(*kept.values(), strict=True)))


def _cell(number: float | None, style: str) -> str:
    return "" if number is None else format(number, style)


def day_text(mjd: float) -> str:
    return date_text(mjd).partition("T")[0]


def tours_table(report: FleetReport) -> TextTable:
    tours = report.tours
    columns = {
        "Ship": [str(each.ship) for each in tours],
        "Launch": [day_text(each.launch_mjd) for each in tours],
        "Days": [f"{each.days:,.1f}" for each in tours],
        f"{report.noun.title()}s": [str(len(each.encounters)) for each in tours],
        "Value": [f"{each.value:,.6g}" for each in tours],
        "Δv (km/s)": [f"{each.flown.delta_v_km_s:.3f}" for each in tours],
        "Final mass (kg)": [_cell(each.final_mass_kg, ",.2f") for each in tours],
        "Return (km/s)": [_cell(each.arrival_speed_km_s, ".2f") for each in tours],
    }
    return _table(columns, {"Value": report.is_valued})


def flybys_table(report: FleetReport, encounters: Sequence[Encounter]) -> TextTable:
    columns = {
        "Asteroid": [str(each.asteroid) for each in encounters],
        "Name": [each.name for each in encounters],
        "Date": [day_text(each.epoch_mjd) for each in encounters],
        "Stay (days)": [
            _cell(each.leave_mjd and each.leave_mjd - each.epoch_mjd, ",.1f") for each in encounters
        ],
        "Value": [f"{each.value:,.6g}" for each in encounters],
        "Speed (km/s)": [f"{each.relative_speed_km_s:.2f}" for each in encounters],
        "Δv so far (km/s)": [f"{each.delta_v_so_far_km_s:.3f}" for each in encounters],
        "Mass (kg)": [_cell(each.mass_kg, ",.1f") for each in encounters],
        "Sun (AU)": [f"{each.sun_distance_au:.2f}" for each in encounters],
    }
    are_flybys = report.itinerary.request.limits.stay_days is None
    return _table(columns, {"Value": report.is_valued, "Speed (km/s)": are_flybys})


def _up_to(km_s: float | None) -> str:
    return "any speed" if km_s in (None, math.inf) else f"up to {km_s:g} km/s"


def _craft_in_words(craft: Spacecraft) -> dict[str, str]:
    engine = f"{craft.acceleration_m_s2} m/s²"
    words = {}
    if craft.isp_s is not None:
        words["Mass"] = f"{craft.mass_kg:,g} kg, of which {craft.dry_mass_kg:,g} kg are dry"
        engine = f"{craft.thrust_n:g} N at {craft.isp_s:,g} s"
    words["Engine"] = engine + f", duty cycle {craft.duty_cycle:g}" * (craft.duty_cycle != 1)
    if power := craft.power:
        users = f"the bus takes {power.bus_kw:g} kW, and the engine {power.engine_kw:g} kW"
        words["Power"] = f"{power.array_kw:g} kW at 1 AU; {users}"
    return words


def limits_in_words(report: FleetReport) -> dict[str, str]:
    """By title."""
    request, provenance = report.itinerary.request, report.itinerary.provenance
    limits = request.limits
    earth = "the Earth" if limits.earth is None else "the given ellipse"
    starts: dict[object, str] = {"earth": earth, "any": "any asteroid"}
    finishes = {"earth": f"{earth}, at {_up_to(limits.arrival_speed_km_s)}", "rendezvous": "a rendezvous"}
    words = {
        f"Value of a {report.noun}": provenance.values or "1",
        "Launch": " to ".join(map(date_text, limits.launch)),
        "From": starts.get(limits.start, f"asteroid {limits.start}"),
        "Finish": finishes.get(limits.finish or "", ""),
        "Ships": f"{limits.ships}",
        **(_craft_in_words(request.craft) if request.craft else {}),
        "Longest tour": f"{limits.days:,g} days",
        "Δv of each ship": f"{limits.delta_v_km_s:g} km/s" * (limits.delta_v_km_s < math.inf),
        "Free at the launch": f"{limits.launch_speed_km_s:g} km/s" * (limits.start == "earth"),
        "Speed at a flyby": _up_to(limits.flyby_speed_km_s) * (limits.stay_days is None),
        "Shortest stay": "" if limits.stay_days is None else f"{limits.stay_days:,g} days",
        "Nearest to the Sun": f"{limits.min_sun_distance_au:g} AU",
        "Work": provenance.work + ", cut short" * (not provenance.is_complete),
    }
    return {title: text for title, text in words.items() if text}
