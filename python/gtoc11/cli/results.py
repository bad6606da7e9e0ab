"""What the commands of GTOC11 print: verdicts, runs and tours."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from gtoc11.astro.catalogue import SYNTHETIC
from gtoc11.astro.synthetic import WHY_HIGHER
from gtoc11.cli.printing import show_line, show_table
from gtoc11.dyson.model.verdict import LEADERBOARD, Verdict
from gtoc11.dyson.run.folder import has_own_rules
from gtoc11.text import score_text

if TYPE_CHECKING:
    from gtoc11.dyson.solving import Result
    from gtoc11.dyson.stages.fleet import Fleet


def show_verdict(verdict: Verdict) -> None:
    for finding in (*verdict.format_notes, *verdict.violations):
        show_line(finding)
    show_outcome(verdict)


def show_rules_hint(solution: Path) -> None:
    """For a file that breaks GTOC11's rules, in case it was made under others."""
    if has_own_rules(solution.parent):
        print(
            "These are GTOC11's rules, but this folder's run has others. Give its settings with --config.",
            file=sys.stderr,
        )


def show_outcome(verdict: Verdict) -> None:
    show_line(f"Catalogue: {verdict.catalogue}")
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
    show_line(f"Folder: {result.folder}")
    if result.verdict:
        show_verdict(result.verdict)
    else:
        show_line(f"Catalogue: {summary['catalogue']['source']}")


def show_tours(fleet: "Fleet", as_json: bool, before: "Fleet | None") -> None:
    from gtoc11.dyson.stages.fleet import mission_of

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
    show_line(f"Catalogue: {catalogue}")
