"""The last stage: a plan's solution file, and the verifier's verdict on any such file."""

from typing import NamedTuple

from gtoc11 import _core
from gtoc11.dyson.formats.solution import SolutionFile, render_solution
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.model.verdict import Finding, Verdict
from gtoc11.dyson.model.windows import windows_around
from gtoc11.dyson.records import Observation


def _finding(seen: Observation) -> Finding:
    if seen.measure is None:
        return Finding(seen.line, seen.rule, seen.detail)
    value, limit, is_upper = seen.measure
    return Finding(
        seen.line,
        seen.rule,
        f"{seen.rule} is {value:.12g}; the {'most' if is_upper else 'least'} allowed is {limit:.12g}",
        value,
        limit,
        value > limit if is_upper else value < limit,
    )


def check(file: SolutionFile, mission: Mission) -> Verdict:
    found = file.content.verify(mission.world)
    ring = file.content.ring
    return Verdict(
        valid=not found.violations,
        score=0.0 if found.violations else found.score,
        violations=tuple(map(_finding, found.violations)),
        unlisted_violations=found.unlisted_violations,
        format_notes=file.notes,
        margins=tuple(map(_finding, found.margins)),
        delta_v_km_s=tuple(found.delta_v_km_s),
        station_masses_kg=tuple(found.station_masses_kg),
        asteroids=file.content.transfer_count,
        ring_au=ring.radius_au if ring else None,
        catalogue=mission.catalogue.description,
        official=mission.is_official,
    )


class Written(NamedTuple):
    text: bytes
    file: SolutionFile
    verdict: Verdict


def written(plan: Trajectories, mission: Mission, *, stepwise: bool = False) -> Written:
    """The plan's solution, read back from its text and checked."""
    # Under stepwise thrust an arrival moves. Within these windows it keeps the gaps whatever the others do.
    windows = windows_around(mission.problem, plan.transfers, 0.0)
    text = render_solution(
        plan, mission, [windows[move.station] for move in plan.transfers] if stepwise else None
    )
    file = SolutionFile(_core.Solution(text))
    return Written(text, file, check(file, mission))
