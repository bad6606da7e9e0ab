"""What `solve` says of a run, in `Result.summary` and in summary.json."""

from dataclasses import asdict
from importlib.metadata import version
from typing import Any, TypedDict

from gtoc11.astro.checked import Effort
from gtoc11.dyson.model.settings import Method
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.model.verdict import Verdict
from gtoc11.dyson.run.driver import Run

#: A JSON object.
Record = dict[str, Any]


class Identity(TypedDict):
    """What a folder's run must share with a call that goes on from it."""

    method: Method
    effort: Effort
    seed: int
    catalogue: Record
    tours_checksum: str | None
    settings: dict[str, Record]


class Station(TypedDict):
    station: int
    asteroids: int
    mass_kg: float


class Summary(Identity):
    score: float | None
    estimate: float | None
    official: bool
    stopped_after: str | None
    #: The version of the package.
    gtoc11: str
    ring: dict[str, float] | None
    ships: list[Record]
    stations: list[Station]
    seconds: float
    steps: list[Record]
    figures: Record


def _stations(verdict: Verdict, plan: Trajectories) -> list[Station]:
    return [
        {
            "station": station,
            "asteroids": sum(transfer.station == station for transfer in plan.transfers),
            "mass_kg": mass,
        }
        for station, mass in enumerate(verdict.station_masses_kg, 1)
    ]


def summary_of(run: Run, plan: Trajectories | None, identity: Identity, stopped_after: str | None) -> Summary:
    verdict = run.verdict
    return {
        "score": verdict.score if verdict else None,
        "estimate": next((step.estimate for step in reversed(run.steps) if step.estimate), None),
        "official": run.mission.is_official,
        "stopped_after": stopped_after,
        "gtoc11": version("gtoc11"),
        **identity,
        "catalogue": identity["catalogue"] | {"source": run.mission.catalogue.description},
        "ring": asdict(plan.ring) if plan else None,
        "ships": [asdict(figures) for figures in run.ships],
        "stations": _stations(verdict, plan) if verdict and plan else [],
        "seconds": sum(step.seconds for step in run.steps),
        "steps": [asdict(step) for step in run.steps],
        "figures": run.figures,
    }
