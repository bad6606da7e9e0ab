"""Verifying a solution file, and rebuilding one from a plan."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Literal

from gtoc11.astro.checked import require_one_of
from gtoc11.dyson.formats.settings import Config, read_settings
from gtoc11.dyson.formats.solution import read_solution
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.verdict import Verdict
from gtoc11.dyson.run.folder import MANIFEST, OWN_FILES, PLAN
from gtoc11.dyson.stages.check import check
from gtoc11.dyson.stages.ephemerides import ephemerides
from gtoc11.dyson.stages.plan import Plan, contents_of, verified
from gtoc11.errors import InputError, NoSolutionError
from gtoc11.support.files import PathLike, fault, refuse_to_replace, write_atomically
from gtoc11.tables.catalogue import CatalogueChoice, choose_catalogue


def verify(solution: PathLike, catalogue: CatalogueChoice = None, config: Config = None) -> Verdict:
    """Checks a solution file against every rule of the problem, and scores it.

    A broken rule is in the verdict, and raises nothing. The file may come from any solver.

    Parameters
    ----------
    solution : str or path
        A file in the competition's format, plain or packed.
    catalogue : Catalogue, path or data frame, optional
        The asteroids. By default, the file that ``$GTOC11_CATALOGUE`` names, else the official catalogue if
        ``gtoc11 catalogue fetch`` has stored it, else a synthetic belt.
    config : path or dict, optional
        A settings file, or its tables as nested dictionaries. Its "problem" table holds the rules, with the
        keys of `Problem`. By default, they are GTOC11's.

    Returns
    -------
    Verdict
        Whether the file is valid, its score, and each violation with its line.

    Raises
    ------
    InputError
        If the solution, the catalogue or the settings cannot be read.

    Examples
    --------
    A solution that moves one asteroid is valid under its own rules, and not under GTOC11's:

    >>> belt = gtoc11.Catalogue.synthetic(5000)
    >>> config = {
    ...     "problem": {"ships": 1, "stations": 1, "end": "2129-01-01"},
    ...     "priced": {"candidates": 100, "rounds": 1, "atlas_levels": 1, "final_atlas_levels": 1},
    ... }
    >>> fleet = gtoc11.priced.search_tours(belt, config=config, effort="quick")
    >>> plan = gtoc11.refine(gtoc11.Schedule(gtoc11.rendezvous_table(fleet), rows=[0]))
    >>> written = plan.write("solution.txt")
    >>> gtoc11.verify("solution.txt", belt, config).valid
    True
    >>> gtoc11.verify("solution.txt", belt).valid
    False
    """
    problem = read_settings(config).problem
    # Reading the two files takes longer than checking does, so they are read side by side.
    reader = ThreadPoolExecutor(1)
    asteroids = reader.submit(choose_catalogue, catalogue)
    reader.shutdown(wait=False)
    return check(read_solution(solution), Mission(problem, asteroids.result()))


def _write_ephemerides(plan: Plan, folder: Path) -> Verdict:
    if folder.exists() and not folder.is_dir():
        raise fault(folder, None, "is not a folder; each ship and each transfer gets a file of its own")
    verdict = verified(plan).verdict
    files = ephemerides(*contents_of(plan))
    if others := sorted({path.name for path in folder.glob("*.oem")} - files.keys()):
        raise fault(
            folder, None, f"holds ephemerides of another plan, such as {others[0]}; choose another folder"
        )
    write_atomically({folder / name: text for name, text in files.items()})
    return verdict


def export(
    plan: PathLike,
    out: PathLike,
    catalogue: CatalogueChoice = None,
    thrust_type: int = 1,
    *,
    format: Literal["solution", "oem"] = "solution",
) -> Verdict:
    """Rebuilds the solution file from a plan, and writes it once it is verified.

    A plan holds a solution in few numbers, with its own rules, and is far smaller than the file.

    Parameters
    ----------
    plan : str or path
        A run folder, its plan.json, or a file from `Plan.save`.
    out : str or path
        The solution file to write. With the format "oem", it is a folder.
    catalogue : Catalogue, path or data frame, optional
        The one that the plan was made with. By default, the synthetic belt that the plan names, and
        otherwise as in `solve`.
    thrust_type : {1, 0}
        With 1, the thrust turns continuously. With 0, it is held from one row of the file to the next, and
        each transfer is solved again under such thrust.
    format : {"solution", "oem"}
        The competition's format, or one CCSDS orbit ephemeris message for each ship and each transfer.
        The second needs thrust of type 1.

    Returns
    -------
    Verdict
        The verifier's, with the score of the solution.

    Raises
    ------
    InputError
        If the plan cannot be read or was made with another catalogue, or if `out` cannot be written or is
        one of a run's own files.
    NoSolutionError
        If the verifier refuses the solution. Nothing is written then.
    ConvergenceError
        If a transfer cannot be solved under thrust of type 0.

    Examples
    --------
    ``gtoc11.export("run", "solution.txt")`` takes the plan of a run. This one is made on the spot:

    >>> belt = gtoc11.Catalogue.synthetic(5000)
    >>> config = {
    ...     "problem": {"ships": 1, "stations": 1, "end": "2129-01-01"},
    ...     "priced": {"candidates": 100, "rounds": 1, "atlas_levels": 1, "final_atlas_levels": 1},
    ... }
    >>> fleet = gtoc11.priced.search_tours(belt, config=config, effort="quick")
    >>> plan = gtoc11.refine(gtoc11.Schedule(gtoc11.rendezvous_table(fleet), rows=[0]))
    >>> plan.save("plan.json")
    >>> verdict = gtoc11.export("plan.json", "solution.txt")
    >>> verdict.valid, verdict.asteroids
    (True, 1)
    """
    require_one_of("format", format, ("solution", "oem"))
    if format == "oem" and thrust_type != 1:
        raise InputError("an ephemeris is of the plan's own transfers, whose thrust type is 1")
    path = Path(plan) / PLAN if Path(plan).is_dir() else Path(plan)
    out = Path(out)
    content = Plan.load(path, catalogue)
    refuse_to_replace(out, path)
    named = (out, out.resolve()) if out.exists() else ()
    if any(file.name in OWN_FILES and file.with_name(MANIFEST).exists() for file in named):
        raise fault(out, None, "belongs to a run; write the solution elsewhere")
    try:
        return _write_ephemerides(content, out) if format == "oem" else content.write(out, thrust_type)
    except (InputError, NoSolutionError) as error:
        if str(error).startswith(str(out)):
            raise
        raise type(error)(f"{path}: {error}") from None
