"""From a catalogue to a verified solution in a run folder."""

import hashlib
import numbers
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from time import monotonic
from typing import Any, get_args

from gtoc11.api.catalogue import CatalogueChoice, choose_catalogue
from gtoc11.errors import InputError
from gtoc11.formats.files import PathLike, write_atomically
from gtoc11.formats.plan import read_plan
from gtoc11.formats.settings import Config, read_settings
from gtoc11.formats.summary import render_summary
from gtoc11.formats.tours import read_tours, render_tours
from gtoc11.model.checked import as_seconds
from gtoc11.model.mission import Mission
from gtoc11.model.settings import PAPER_EFFORTS, PRICED_EFFORTS, Effort, Method, PaperSettings, at_effort
from gtoc11.model.verdict import Verdict
from gtoc11.run import folder, paper, priced
from gtoc11.run.context import Paused, Run
from gtoc11.run.progress import Progress
from gtoc11.run.resources import workers_for


@dataclass(frozen=True)
class Result:
    folder: Path
    #: Of the folder's solution; `None` if `until` stopped the run before there was one.
    verdict: Verdict | None
    #: The content of summary.json.
    summary: dict[str, Any]

    @property
    def score(self) -> float | None:
        return self.verdict.score if self.verdict else None


def _one_of(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")


def _effort_for(seconds: float | None) -> Effort:
    if seconds is None or 180 <= seconds < 1200:
        return "standard"
    return "quick" if seconds < 180 else "deep"


def _summary(run: Run, identity: dict[str, Any], stopped_after: str | None) -> dict[str, Any]:
    verdict, plan_file = run.verdict, run.folder.path / folder.PLAN
    plan = read_plan(plan_file).plan if verdict and plan_file.exists() else None
    stations = (
        [
            {
                "station": station,
                "asteroids": sum(transfer.station == station for transfer in plan.transfers),
                "mass_kg": mass,
            }
            for station, mass in enumerate(verdict.station_masses_kg, 1)
        ]
        if verdict and plan
        else []
    )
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
        "stations": stations,
        "seconds": sum(step.seconds for step in run.steps),
        "steps": [asdict(step) for step in run.steps],
        "figures": run.figures,
    }


def solve(
    out: PathLike,
    catalogue: CatalogueChoice = None,
    *,
    method: Method = "priced",
    effort: Effort | None = None,
    time: float | str | None = None,
    tours: PathLike | None = None,
    config: Config = None,
    until: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    _progress: Progress | None = None,
) -> Result:
    """Solves the problem into the folder `out`, going on from any checkpoints that it holds.

    `time`, in seconds or like "45m", makes the priced method go on until it is up. Without an
    `effort`, the time chooses one; without either, it is standard.
    """
    seconds = None if time is None else as_seconds(time)
    deadline = None if seconds is None else monotonic() + seconds
    effort = effort or _effort_for(seconds)
    if seconds is not None and method == "paper":
        raise InputError("the paper's method is a fixed amount of work; a time limit needs the priced method")
    _one_of("method", method, get_args(Method))
    _one_of("effort", effort, get_args(Effort))
    if until is not None:
        _one_of(
            f"until, for the {method} method,", until, paper.STAGES if method == "paper" else priced.STAGES
        )
    if not (isinstance(seed, numbers.Integral) and 0 <= seed < 2**63):
        raise InputError(f"the seed must be a whole number from 0 to 2**63 - 1, not {seed!r}")
    settings, progress = read_settings(config), _progress or Progress()
    if settings.problem.impulses_per_leg < 3:
        raise InputError(
            "solve needs at least 3 impulses a leg: the launch, a burn after it, and one before the flyby"
        )
    search = (
        at_effort(settings.paper, PAPER_EFFORTS[effort])
        if method == "paper"
        else at_effort(settings.priced, PRICED_EFFORTS[effort])
    )
    mission = Mission(settings.problem, choose_catalogue(catalogue))
    progress.say(f"Catalogue: {mission.catalogue.description}")
    fleet = None if tours is None else read_tours(tours, mission)
    identity = {
        "method": method,
        "effort": effort,
        "seed": int(seed),
        "catalogue": {"asteroids": len(mission.catalogue), "checksum": mission.catalogue.checksum},
        "tours_checksum": fleet and hashlib.sha256(render_tours(fleet).encode()).hexdigest(),
        "settings": {
            "problem": settings.problem.model_dump(),
            "ring": settings.ring.model_dump(),
            method: search.model_dump(),
        },
    }
    with workers_for(threads, scheduler) as workers, folder.open_folder(Path(out), identity) as place:
        run = Run(mission, settings.ring, int(seed), place, progress, workers, until, fleet, deadline)
        run.adopt_stored_solution()
        stopped_after = None
        try:
            if isinstance(search, PaperSettings):
                paper.solve(run, search)
            else:
                priced.solve(run, search)
        except Paused:
            stopped_after = until
        summary = _summary(run, identity, stopped_after)
        write_atomically({place.path / folder.SUMMARY: render_summary(summary)})
        run.report(summary)
    if deadline is not None and (late := monotonic() - deadline) > 1:
        progress.say(f"The time limit was passed by {late:.0f} s, to finish a solution")
    return Result(place.path, run.verdict, summary)
