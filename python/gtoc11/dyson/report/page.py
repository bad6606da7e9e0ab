"""report.html: one page that needs no network. Every piece of text is escaped."""

import base64
from collections.abc import Sequence
from html import escape

from gtoc11.astro.catalogue import SYNTHETIC
from gtoc11.astro.synthetic import WHY_HIGHER
from gtoc11.dyson.model.problem import Problem
from gtoc11.dyson.model.verdict import LEADERBOARD, Finding
from gtoc11.dyson.report import figures, margins, paper, view
from gtoc11.dyson.report.figures import Picture
from gtoc11.dyson.report.scene import Scene
from gtoc11.support.markup import as_markup, document, paragraph, scrolling_table, section
from gtoc11.text import score_text

_SHOWN_FINDINGS = 200
_EARTH_ELEMENTS = ("epoch (MJD)", "a (AU)", "e", "i (°)", "Ω (°)", "ω (°)", "M (°)")


def _formula(scene: Scene) -> str:
    """J under the solution's own rules, and with its own numbers if it is valid."""
    problem, verdict = scene.mission.problem, scene.verdict
    factor, scale = f"{problem.score_per_kg:.10g}", problem.delta_v_scale_km_s
    meaning = paragraph(
        f"The score is J = {factor} × M / (a² × S). M is the lightest station's mass in kg, and a is the "
        f"ring's radius in AU. S is the sum of (1 + Δv / {scale:.10g})² over the ships, with Δv in km/s; "
        "a ship that stays at home adds 1."
    )
    if not (verdict.valid and verdict.ring_au):
        return meaning + paragraph("An invalid solution scores 0.") * (not verdict.valid)
    at_home = problem.ships - len(verdict.delta_v_km_s)
    total = at_home + sum((1 + spent / scale) ** 2 for spent in verdict.delta_v_km_s)
    return meaning + paragraph(
        f"Here J = {factor} × {min(verdict.station_masses_kg):.5e} / ({verdict.ring_au:.6g}² × {total:.6g}) "
        f"= {score_text(verdict.score, ',.2f')}."
    )


def _facts(scene: Scene) -> str:
    verdict = scene.verdict
    run = scene.summary
    rows = [
        (
            "Asteroids moved",
            f"{verdict.asteroids} of {sum(len(ship.flybys) for ship in scene.ships)} visited",
        ),
        ("Lightest station", f"{min(verdict.station_masses_kg):.5e} kg"),
        ("Δv of all ships", f"{sum(verdict.delta_v_km_s):.6g} km/s"),
    ]
    if scene.ring:
        rows.append(("Ring", "{:.4f} AU, i {:.2f}°, Ω {:.1f}°, φ {:.1f}°".format(*scene.ring)))
    if run:
        rows.append(
            (
                "Run",
                f"{run['method']} method, {run['effort']} effort, seed {run['seed']}, {run['seconds']:.0f} s",
            )
        )
    return section("The solution", scrolling_table([], rows) + _formula(scene))


def _standing(scene: Scene) -> str:
    if not (scene.verdict.official and scene.verdict.valid):
        return section(
            "Leaderboard",
            paragraph(
                "Only a valid solution on the official catalogue, under the official rules, can be set "
                "beside it."
            )
            + paragraph(WHY_HIGHER) * scene.verdict.catalogue.startswith(SYNTHETIC),
        )
    entries = sorted(
        [*((score, team, "") for team, score in LEADERBOARD), (scene.verdict.score, "This solution", "ours")],
        reverse=True,
    )
    bars = (
        f'<div class="bar {style}" style="width: {max(100 * score / entries[0][0], 45):.1f}%">'
        f"{escape(team)} <b>{score_text(score, ',.2f')}</b></div>"
        for score, team, style in entries
    )
    return section(
        "Beside the leaderboard of 2021",
        "".join(bars) + paragraph("Checked by gtoc11's own verifier, not by the organisers' program."),
    )


def _rules(problem: Problem) -> dict[str, float]:
    """By name, with each of the Earth's elements by itself."""
    rules = problem.model_dump()
    earth = zip(_EARTH_ELEMENTS, rules.pop("earth"), strict=True)
    named = {f"{name} (MJD)" if name in ("start", "end") else name: value for name, value in rules.items()}
    return named | {f"earth: {element}": value for element, value in earth}


def _changed_rules(problem: Problem) -> str:
    official = _rules(Problem())
    # Python's own text for a number is never the same for two that differ.
    rows = [
        (name, *(str(number).removesuffix(".0") for number in (value, official[name])))
        for name, value in _rules(problem).items()
        if value != official[name]
    ]
    note = paragraph(
        "Each has its name in the [problem] table of the settings. All other rules are GTOC11's."
    )
    table = scrolling_table(["Rule", "Here", "Official"], rows, "stacked")
    return section("Rules that differ from the official ones", note + table, wide=True) if rows else ""


def _findings(title: str, findings: Sequence[Finding], unlisted: int = 0) -> str:
    more = max(len(findings) - _SHOWN_FINDINGS, 0) + unlisted
    table = scrolling_table(
        ["Line", "Finding"],
        [(finding.line, finding.message) for finding in findings[:_SHOWN_FINDINGS]],
        "words",
    )
    return (
        section(title, table + paragraph(f"And {more:,} more.") * bool(more), wide=True) if findings else ""
    )


def _margins(scene: Scene) -> str:
    note = paragraph("The worst case of each measured rule. A negative margin breaks it.")
    table = scrolling_table(margins.HEADER, margins.rows(scene.verdict.margins), "stacked")
    return section("Margin on every rule", note + table, wide=True)


def _picture(picture: Picture) -> str:
    encoded = base64.b64encode(picture.image("png")).decode()
    image = f'<img alt="{escape(picture.title)}" src="data:image/png;base64,{encoded}">'
    return section(picture.title, paragraph(picture.caption) + image, wide=picture.figure.get_figwidth() > 8)


def pictures(scene: Scene) -> list[Picture]:
    return [*figures.pictures(scene), *paper.pictures(scene)]


def render_page(scene: Scene) -> str:
    verdict = scene.verdict
    headline = f"J = {score_text(verdict.score, ',.2f')}" if verdict.valid else "Invalid solution"
    scripts = view.scripts(scene) if verdict.valid else []
    sections = [
        _facts(scene),
        _standing(scene),
        _changed_rules(scene.mission.problem),
        section("The ring being built", view.MARKUP, wide=True) * bool(scripts),
        _findings("Violations", verdict.violations, verdict.unlisted_violations),
        _findings("Where the official format would not allow this file", verdict.format_notes),
        *map(_picture, pictures(scene)),
        *(
            section(title, paragraph(caption) + scrolling_table(header, rows), wide=len(header) > 3)
            for title, caption, header, rows in paper.tables(scene)
        ),
        _margins(scene),
    ]
    heading = f"""<h1 class="{"" if verdict.valid else "invalid"}">{as_markup(headline)}</h1>
<p>The Dyson ring of {as_markup(scene.name)}</p>{paragraph(f"Catalogue: {verdict.catalogue}")}"""
    return document(f"{headline}: {scene.name}", heading, sections, scripts)
