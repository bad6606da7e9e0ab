"""The tables of a search's tours and flybys, for the terminal and the page."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gtoc11.astro.calendar import date_text
from gtoc11.tours.report.encounters import Encounter, FleetReport


class TextTable(NamedTuple):
    header: list[str]
    rows: list[tuple[str, ...]]


def _table(columns: Mapping[str, list[str]], shown: Mapping[str, bool]) -> TextTable:
    """`shown` says of some columns whether they have anything to tell."""
    kept = {title: cells for title, cells in columns.items() if shown.get(title, True)}
    return TextTable(list(kept), list(zip(*kept.values(), strict=True)))


def day_text(mjd: float) -> str:
    return date_text(mjd).partition("T")[0]


def tours_table(report: FleetReport) -> TextTable:
    tours = report.tours
    columns = {
        "Ship": [str(each.ship) for each in tours],
        "Launch": [day_text(each.launch_mjd) for each in tours],
        "Days": [f"{each.days:,.1f}" for each in tours],
        "Flybys": [str(len(each.encounters)) for each in tours],
        "Value": [f"{each.value:,.6g}" for each in tours],
        "Δv (km/s)": [f"{each.delta_v_km_s:.3f}" for each in tours],
    }
    return _table(columns, {"Value": report.valued_by is not None})


def flybys_table(report: FleetReport, encounters: Sequence[Encounter]) -> TextTable:
    columns = {
        "Asteroid": [str(each.asteroid) for each in encounters],
        "Name": [each.name for each in encounters],
        "Date": [day_text(each.epoch_mjd) for each in encounters],
        "Value": [f"{each.value:,.6g}" for each in encounters],
        "Speed (km/s)": [f"{each.relative_speed_km_s:.2f}" for each in encounters],
        "Δv so far (km/s)": [f"{each.delta_v_so_far_km_s:.3f}" for each in encounters],
        "Sun (AU)": [f"{each.sun_distance_au:.2f}" for each in encounters],
    }
    return _table(columns, {"Name": any(columns["Name"]), "Value": report.valued_by is not None})
