"""Results on standard output."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from gtoc11.compute.plain_stream import unfiltered
from gtoc11.model.catalogue import SYNTHETIC, Asteroids, Columns
from gtoc11.model.synthetic import WHY_HIGHER
from gtoc11.model.verdict import LEADERBOARD, Verdict
from gtoc11.run.folder import has_own_rules
from gtoc11.text import plain, score_text

if TYPE_CHECKING:
    from gtoc11.api.solving import Result
    from gtoc11.formats.catalogue import Imported
    from gtoc11.stages.fleet import Fleet


def _line(text: object) -> None:
    """For a line that holds a user's text, which must not start another."""
    print(plain(str(text)))


def show_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], footer: Sequence[str] = ()
) -> None:
    table = Table(
        title=plain(title),
        box=box.SIMPLE,
        show_footer=bool(footer),
        title_justify="left",
        pad_edge=False,
        collapse_padding=True,
    )
    for index, name in enumerate(header):
        table.add_column(plain(name), plain(footer[index]) if footer else "", justify="right")
    for row in rows:
        table.add_row(*map(plain, row))
    Console(file=unfiltered(sys.stdout), markup=False, highlight=False, emoji=False).print(table)


def show_verdict(verdict: Verdict) -> None:
    for finding in (*verdict.format_notes, *verdict.violations):
        _line(finding)
    show_outcome(verdict)


def show_rules_hint(solution: Path) -> None:
    """For a file that breaks GTOC11's rules, in case it was made under others."""
    if has_own_rules(solution.parent):
        print(
            "These are GTOC11's rules, but this folder's run has others. Give its settings with --config.",
            file=sys.stderr,
        )


def show_outcome(verdict: Verdict) -> None:
    _line(f"Catalogue: {verdict.catalogue}")
    if not verdict.valid:
        count = len(verdict.violations) + verdict.unlisted_violations
        unlisted = f", of which the first {len(verdict.violations):,} are listed" * bool(
            verdict.unlisted_violations
        )
        print(f"Invalid: {count:,} violation{'s' * (count != 1)}{unlisted}")
        return
    if verdict.catalogue.startswith(SYNTHETIC):
        print(WHY_HIGHER)
    if verdict.official:
        print("Leaderboard of 2021: " + ", ".join(f"{team} {score:,.2f}" for team, score in LEADERBOARD))
    print(
        f"Valid: J = {score_text(verdict.score, '.3f')} ({verdict.asteroids} asteroids, lightest station "
        f"{min(verdict.station_masses_kg):.5e} kg, ring {verdict.ring_au:.4f} AU, Δv "
        f"{sum(verdict.delta_v_km_s):.3f} km/s)"
    )


def show_run(result: "Result") -> None:
    """Tables like the paper's Tables 5 and 6, then the verdict."""
    summary = result.summary
    if stages := summary["ships"]:
        columns = [
            [
                f"{count} / {spent:5.2f}"
                for count, spent in zip(stage["asteroids"], stage["delta_v_km_s"], strict=True)
            ]
            for stage in stages
        ]
        totals = [f"{sum(stage['asteroids'])} / {sum(stage['delta_v_km_s']):.2f}" for stage in stages]
        rows = [(str(ship), *row) for ship, row in enumerate(zip(*columns, strict=False), 1)]
        show_table(
            "Asteroids / Δv (km/s)", ["Ship", *(stage["stage"] for stage in stages)], rows, ["All", *totals]
        )
    if stations := summary["stations"]:
        rows = [(str(row["station"]), str(row["asteroids"]), f"{row['mass_kg']:.4e}") for row in stations]
        show_table("Stations", ["Station", "Asteroids", "Mass (kg)"], rows)
    if summary["stopped_after"]:
        print(
            f"Stopped after '{summary['stopped_after']}'. The same command without --until goes on from "
            "there."
        )
    _line(f"Folder: {result.folder}")
    if result.verdict:
        show_verdict(result.verdict)
    else:
        _line(f"Catalogue: {summary['catalogue']['source']}")


def show_tours(fleet: "Fleet", as_json: bool, before: "Fleet | None") -> None:
    from gtoc11.stages.fleet import mission_of

    counts = [len(tour[1:]) for tour in fleet.tours]
    catalogue = mission_of(fleet).catalogue.description
    if as_json:
        facts = {"delta_v_km_s": fleet.delta_v_km_s, "asteroids": counts, "catalogue": catalogue}
        print(json.dumps(facts | ({"given_delta_v_km_s": before.delta_v_km_s} if before else {}), indent=1))
        return
    columns = ({"Given (km/s)": before.delta_v_km_s} if before else {}) | {"Δv (km/s)": fleet.delta_v_km_s}
    rows = [
        (str(ship), str(count), *(f"{each:.6f}" for each in spent))
        for ship, (count, *spent) in enumerate(zip(counts, *columns.values(), strict=True), 1)
    ]
    totals = ["All", str(sum(counts)), *(f"{sum(column):.6f}" for column in columns.values())]
    show_table("Tours", ["Ship", "Asteroids", *columns], rows, totals)
    _line(f"Catalogue: {catalogue}")


def show_import(imported: "Imported", out: Path) -> None:
    print(imported.columns)
    for line, name, cause in imported.unusable:
        _line(f"Left out {imported.counts} {line}{f', {name}' * bool(name)}: {cause}")
    if unlisted := imported.left_out - len(imported.unusable):
        print(f"Left out {unlisted:,} more")
    sources = (f"{count:,} from {source}" for source, count in imported.mass_sources.most_common())
    _line(f"Masses: {', '.join(sources)}")
    if imported.is_renumbered:
        kept = ", and each name is in a comment" * bool(imported.names)
        print(f"Ids: not every asteroid has a number, so the rows are numbered from 1{kept}")
    kept_rows = len(imported.table)
    left_out = imported.left_out
    _line(
        f"Wrote {out}: {kept_rows:,} asteroid{'s' * (kept_rows != 1)}; "
        f"{left_out:,} row{'s' * (left_out != 1)} left out"
    )


def show_catalogue(catalogue: Asteroids, as_json: bool) -> None:
    levels = {"least": 0, "5%": 0.05, "median": 0.5, "95%": 0.95, "greatest": 1}
    spreads = {
        name: dict(
            zip(
                levels,
                np.quantile(getattr(Columns.of(catalogue.table), name), list(levels.values())).tolist(),
                strict=True,
            )
        )
        for name in ("a_au", "e", "i_deg", "mass_kg")
    }
    if as_json:
        facts = {"source": catalogue.source, "asteroids": len(catalogue), "official": catalogue.is_official}
        print(json.dumps(facts | {"checksum": catalogue.checksum} | spreads, indent=1))
        return
    _line(f"Catalogue: {catalogue.description}")
    print(f"Checksum: {catalogue.checksum}")
    show_table(
        "",
        ["", *levels],
        [(name, *(f"{value:.4g}" for value in spread.values())) for name, spread in spreads.items()],
    )
