"""Verifying a solution file, and rebuilding one from a plan."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from gtoc11 import _core
from gtoc11.api.catalogue import CatalogueChoice, choose_catalogue
from gtoc11.errors import InputError, NoSolutionError
from gtoc11.formats.files import PathLike, fault, packed_for, refuse_to_replace, write_atomically
from gtoc11.formats.plan import read_plan
from gtoc11.formats.settings import Config, read_settings
from gtoc11.formats.solution import SolutionFile, read_solution, render_solution
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Plan
from gtoc11.model.verdict import Verdict
from gtoc11.run.folder import MANIFEST, OWN_FILES, PLAN
from gtoc11.stages.check import check
from gtoc11.stages.refine import lawful_arrivals


def verify(solution: PathLike, catalogue: CatalogueChoice = None, config: Config = None) -> Verdict:
    """Checks a solution file against every rule. A broken rule is in the verdict, and raises nothing."""
    problem, reader = read_settings(config).problem, ThreadPoolExecutor(1)
    # Reading the two files takes longer than checking does, so they are read side by side.
    asteroids = reader.submit(choose_catalogue, catalogue)
    reader.shutdown(wait=False)
    return check(read_solution(solution), Mission(problem, asteroids.result()))


def open_plan(path: Path, catalogue: CatalogueChoice) -> tuple[Plan, Mission]:
    """A plan with its own rules, and the catalogue that it was made with."""
    stored = read_plan(path)
    asteroids = choose_catalogue(catalogue, stored.catalogue_source)
    if asteroids.checksum != stored.catalogue_checksum:
        raise fault(
            path,
            None,
            f"was made with {stored.catalogue_source}, which differs from {asteroids.description}; give "
            "that catalogue",
        )
    return stored.plan, Mission(stored.problem, asteroids)


def export(plan: PathLike, out: PathLike, catalogue: CatalogueChoice = None, thrust_type: int = 1) -> Verdict:
    """Rebuilds the solution file from a plan or a run folder, and writes it once it is verified.

    With `thrust_type` 0, each transfer is converged again under thrust that is held from row to row.
    """
    if thrust_type not in (0, 1):
        raise InputError(f"the thrust type must be 0 or 1, not {thrust_type!r}")
    path, out = Path(plan) / PLAN if Path(plan).is_dir() else Path(plan), Path(out)
    content, mission = open_plan(path, catalogue)
    refuse_to_replace(out, path, mission.catalogue.source)
    if out.name in OWN_FILES and out.exists() and out.with_name(MANIFEST).exists():
        raise fault(out, None, "belongs to a run; write the solution elsewhere")
    try:
        text = render_solution(
            content, mission, None if thrust_type else lawful_arrivals(mission, content.transfers)
        )
    except InputError as error:
        raise fault(path, None, str(error)) from None
    verdict = check(SolutionFile(_core.Solution(text.decode())), mission)
    if not verdict.valid:
        raise NoSolutionError(
            f"{path} does not give a valid solution, so nothing was written: {verdict.violations[0]}"
        )
    write_atomically({out: packed_for(out, text)})
    return verdict
