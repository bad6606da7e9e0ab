"""The last stage: the verifier's verdict on a solution file."""

from gtoc11.formats.solution import SolutionFile
from gtoc11.model.mission import Mission
from gtoc11.model.verdict import Finding, Verdict


def _finding(line: int, rule: str, detail: str, measure: tuple[float, float, bool] | None) -> Finding:
    if measure is None:
        return Finding(line, rule, detail)
    value, limit, is_upper = measure
    return Finding(
        line,
        rule,
        f"{rule} is {value:.12g}; the {'most' if is_upper else 'least'} allowed is {limit:.12g}",
        value,
        limit,
        value > limit if is_upper else value < limit,
    )


def check(file: SolutionFile, mission: Mission) -> Verdict:
    score, delta_v, masses, violations, unlisted, margins = file.content.verify(mission.world)
    ring = file.content.ring
    return Verdict(
        valid=not violations,
        score=0.0 if violations else score,
        violations=tuple(_finding(*violation) for violation in violations),
        unlisted_violations=unlisted,
        format_notes=file.notes,
        margins=tuple(_finding(*margin) for margin in margins),
        delta_v_km_s=tuple(delta_v),
        station_masses_kg=tuple(masses),
        asteroids=file.content.transfer_count,
        ring_au=ring[0] if ring else None,
        catalogue=mission.catalogue.description,
        official=mission.is_official,
    )
