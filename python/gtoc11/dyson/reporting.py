"""Showing a run folder, or anyone's solution file."""

import os
from pathlib import Path
from typing import Literal

from gtoc11.dyson.formats.settings import Config, read_settings
from gtoc11.dyson.formats.solution import read_solution
from gtoc11.dyson.formats.summary import read_summary
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.verdict import Verdict
from gtoc11.dyson.report.scene import Scene
from gtoc11.dyson.report.tables import render_flybys, render_transfers
from gtoc11.dyson.run import folder
from gtoc11.dyson.stages.check import check
from gtoc11.dyson.stages.plan import Plan, contents_of
from gtoc11.errors import InputError
from gtoc11.support.drawing import drawing
from gtoc11.support.files import PathLike, refuse_to_replace, write_atomically
from gtoc11.tables.catalogue import CatalogueChoice, choose_catalogue


def write_report(
    source: PathLike,
    catalogue: CatalogueChoice,
    config: Config,
    out: Path | None,
    *,
    figures: Path | None,
    image_format: Literal["png", "svg"],
    csv: Path | None,
    animation: Path | None,
) -> tuple[Verdict, list[Path]]:
    """Writes the page and whatever else is asked for. Returns the verdict and the files."""
    solution = Path(source) / folder.SOLUTION if Path(source).is_dir() else Path(source)
    file = read_solution(solution)
    plan = solution.with_name(folder.PLAN)
    of_run = solution.name == folder.SOLUTION and plan.exists()
    if of_run and config is None:
        mission, _ = contents_of(Plan.load(plan, catalogue))
    else:
        mission = Mission(read_settings(config).problem, choose_catalogue(catalogue))
    if animation and animation.suffix.lower() != ".gif":
        raise InputError(f"{animation}: the animation is a GIF, so its name must end in .gif")
    verdict = check(file, mission)
    summary = solution.with_name(folder.SUMMARY)
    shown = read_summary(summary) if of_run and summary.exists() else None
    scene = Scene.of(file, mission, verdict, os.fspath(source), shown)

    # Another file in a run's folder must not replace the run's own report.
    stranger = not of_run and solution.with_name(folder.MANIFEST).exists()
    page = out or solution.with_name(f"{solution.stem}.html" if stranger else folder.REPORT)
    with drawing():
        from gtoc11.dyson.report.animation import render_animation
        from gtoc11.dyson.report.page import pictures, render_page

        files: dict[Path, str | bytes] = {page: render_page(scene)}
        if figures:
            files |= {
                figures / f"{picture.name}.{image_format}": picture.image(image_format, 160)
                for picture in pictures(scene)
            }
        if animation:
            files[animation] = render_animation(scene)
    if csv:
        files |= {csv / "flybys.csv": render_flybys(scene), csv / "transfers.csv": render_transfers(scene)}
    for path in files:
        refuse_to_replace(path, solution, plan, mission.catalogue.source)
    write_atomically(files)
    return verdict, list(files)
