"""From a catalogue to a verified solution in a run folder."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from time import monotonic

from gtoc11.astro.checked import Effort, as_seconds, require_one_of
from gtoc11.dyson.formats.plan import read_plan
from gtoc11.dyson.formats.settings import Config, read_settings
from gtoc11.dyson.formats.summary import render_summary
from gtoc11.dyson.formats.tours import read_tours
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import Method, Settings
from gtoc11.dyson.model.verdict import Verdict
from gtoc11.dyson.paper import method as paper
from gtoc11.dyson.priced import method as priced
from gtoc11.dyson.run import folder
from gtoc11.dyson.run.driver import Run
from gtoc11.dyson.stages.fleet import unchecked_fleet
from gtoc11.dyson.stages.job import require_solvable
from gtoc11.dyson.stages.plan import Plan, plan_of
from gtoc11.dyson.summary import Identity, Summary, summary_of
from gtoc11.errors import InputError
from gtoc11.support.display import display
from gtoc11.support.files import PathLike, fault, write_atomically
from gtoc11.support.resources import workers_for
from gtoc11.tables.catalogue import CatalogueChoice, choose_catalogue
from gtoc11.tables.frames import Frame
from gtoc11.text import plain, score_text
from gtoc11.tours.tours_csv import render_tours
from gtoc11.tours.waypoints import Tours

_METHODS = {"priced": priced.STAGES, "paper": paper.STAGES}


@dataclass(frozen=True, repr=False)
class Result:
    """What `solve` returns.

    Attributes
    ----------
    folder : Path
        The run folder.
    verdict : Verdict or None
        The verifier's, of the folder's solution.txt. It is `None` if `until` stopped the run before there
        was a solution.
    summary : dict
        What summary.json holds. Among its keys are "score", "estimate", "stopped_after", "settings",
        "ring", "ships", "stations", "steps", and "seconds" for the time that the steps took.
    plan : Plan or None
        The solution's ring, tours and transfers, which give any body's state. It is `None` until there
        is a solution.

    Examples
    --------
    A run that stops early has no score yet:

    >>> result = gtoc11.solve("run", gtoc11.Catalogue.synthetic(1000), effort="quick", until="ring")
    >>> result
    <Result: no solution yet, in run>
    >>> result.score, result.summary["stopped_after"]
    (None, 'ring')
    """

    folder: Path
    verdict: Verdict | None
    summary: Summary
    plan: Plan | None = None

    @property
    def score(self) -> float | None:
        """The score J of the verified solution, or `None` if there is none yet."""
        return self.verdict.score if self.verdict else None

    def __repr__(self) -> str:
        outcome = f"J = {score_text(self.verdict.score, ',.2f')}" if self.verdict else "no solution yet"
        return f"<Result: {outcome}, in {plain(str(self.folder))}>"


def _settings_for(out: Path, given: Settings, method: Method, effort: Effort) -> Settings:
    """The `given` settings, filled in from the run in the folder, or else from the effort."""
    stored = folder.stored_settings(out, method, effort)
    settings = given.at(effort, stored)
    # The folder's keys would hide the preset's. A run that stored no preset followed its effort.
    if "paper" in stored and (was := stored["paper"].get("preset", "effort")) != settings.paper.preset:
        change = f"settings.paper.preset was {was}, and is now {settings.paper.preset}"
        raise fault(out, None, f"holds another run: {change}. Choose another folder")
    return settings


def _checksum(tours: Tours) -> str:
    return hashlib.sha256(render_tours(tours).encode()).hexdigest()


def solve(
    out: PathLike,
    catalogue: CatalogueChoice = None,
    *,
    method: Method = "priced",
    effort: Effort | None = None,
    time: float | str | timedelta | None = None,
    tours: PathLike | Frame | None = None,
    config: Config = None,
    until: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Result:
    """Solves the Dyson ring problem, and writes a verified solution with its report into a folder.

    The run keeps checkpoints in the folder, so the same call goes on from where an earlier one stopped.

    Parameters
    ----------
    out : str or path
        The run folder. It is made if need be, and gets solution.txt, plan.json, tours.csv, summary.json
        and report.html.
    catalogue : Catalogue, path or data frame, optional
        The asteroids. By default, the file that ``$GTOC11_CATALOGUE`` names, else the official catalogue if
        ``gtoc11 catalogue fetch`` has stored it, else a synthetic belt.
    method : {"priced", "paper"}
        The priced method, which scores higher, or that of the paper by team theAntipodes.
    effort : {"quick", "standard", "deep"}, optional
        How much work the search does. By default it is standard, or with a `time`, that of the run which
        the folder holds.
    time : float, str or timedelta, optional
        Seconds, or text such as "45m". The priced method then goes on until this is up, and passes it only
        to finish a solution. The paper's method takes no time limit.
    tours : path or data frame, optional
        Tours of your own in place of the search, with the columns ship, asteroid and epoch_mjd.
    config : path or dict, optional
        A settings file, or its tables "problem", "ring", "priced" and "paper" as nested dictionaries.
        The first has the keys of `Problem`. A search setting that is left out follows the effort.
    until : str, optional
        The stage to stop after: "ring", "atlas" or "tours" in the priced method, and "tours", "epochs",
        "ring" or "schedule" in the paper's.
    seed : int
        Of the random numbers, from 0. Without a `time`, a seed gives the same solution on any number of
        threads.
    threads : int, optional
        How many threads to use. By default, one for each core.
    scheduler : str, optional
        The address of a dask scheduler, whose workers then share the work. It needs the extra "cluster".
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Result
        With the score, the verdict and the plan.

    Raises
    ------
    InputError
        If an argument, a file or a setting cannot be used, or the folder holds another run.
    NoSolutionError
        If no solution is found within the rules, as with too few asteroids for the stations.

    Examples
    --------
    ``gtoc11.solve("run")`` solves the whole problem, in minutes. A small one takes seconds:

    >>> belt = gtoc11.Catalogue.synthetic(5000)
    >>> config = {
    ...     "problem": {"ships": 1, "stations": 1, "end": "2129-01-01"},
    ...     "priced": {"candidates": 100, "rounds": 1, "atlas_levels": 1, "final_atlas_levels": 1},
    ... }
    >>> result = gtoc11.solve("run", belt, effort="quick", config=config)
    >>> result.verdict.valid, result.score > 0
    (True, True)
    >>> (result.folder / "solution.txt").exists()
    True
    """
    seconds = None if time is None else as_seconds(time)
    deadline = None if seconds is None else monotonic() + seconds
    effort = effort or (seconds is not None and folder.stored_effort(Path(out))) or "standard"
    if seconds is not None and method == "paper":
        raise InputError("the paper's method is a fixed amount of work; a time limit needs the priced method")
    require_one_of("method", method, _METHODS)
    stages = _METHODS[method]
    given = read_settings(config)
    shown = display(progress)
    if until is not None:
        require_one_of(f"until, for the {method} method,", until, [stage.name for stage in stages])
    require_solvable(given, effort, seed)
    settings = _settings_for(Path(out), given, method, effort)
    search = getattr(settings, method).model_dump()
    usual = getattr(given.at(effort), method).model_dump()
    mission = Mission(settings.problem, choose_catalogue(catalogue))
    shown.say(f"Catalogue: {mission.catalogue.description}")
    if kept := [f"{key} = {value}" for key, value in search.items() if value != usual[key]]:
        shown.say(f"Going on with the folder's own settings: {', '.join(kept)}")
    own_tours = None if tours is None else read_tours(tours, mission)
    own = None if own_tours is None else unchecked_fleet(mission, given, own_tours)
    identity: Identity = {
        "method": method,
        "effort": effort,
        "seed": int(seed),
        "catalogue": {"asteroids": len(mission.catalogue), "checksum": mission.catalogue.checksum},
        "tours_checksum": None if own_tours is None else _checksum(own_tours),
        "settings": {
            "problem": settings.problem.model_dump(),
            "ring": settings.ring.model_dump(),
            method: search,
        },
    }
    with workers_for(threads, scheduler) as workers, folder.open_folder(Path(out), dict(identity)) as opened:
        run = Run(mission, given, settings, int(seed), shown, workers, until, deadline, folder=opened)
        stopped_after = run.complete(stages, own)
        plan_file = opened.path / folder.PLAN
        plan = read_plan(plan_file).plan if run.verdict and plan_file.exists() else None
        summary = summary_of(run, plan, identity, stopped_after)
        write_atomically({opened.path / folder.SUMMARY: render_summary(summary)})
        run.report(dict(summary))
    if deadline is not None and (late := monotonic() - deadline) > 1:
        shown.say(f"The time limit was passed by {late:.0f} s, to finish a solution")
    return Result(opened.path, run.verdict, summary, plan_of(mission, plan) if plan else None)
