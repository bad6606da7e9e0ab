"""A run: a method's stages with checkpoints round them, and the best solution that they have given."""

import importlib
import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from gtoc11.dyson.formats.plan import render_plan
from gtoc11.dyson.formats.solution import SolutionFile, read_solution
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.dyson.model.verdict import Verdict
from gtoc11.dyson.report.scene import Scene
from gtoc11.dyson.run.folder import PLAN, REPORT, SOLUTION, TOURS, RunFolder
from gtoc11.dyson.stages.check import check, written
from gtoc11.dyson.stages.fleet import Fleet
from gtoc11.dyson.stages.job import Job, Stage
from gtoc11.errors import ConvergenceError, Gtoc11Error, InputError
from gtoc11.support.drawing import drawing
from gtoc11.support.files import write_atomically
from gtoc11.support.threads import loading
from gtoc11.tours.tours_csv import render_tours

#: A score that is more than this share below an estimate gets a warning.
_SHORTFALL = 0.05


def _load_report() -> None:
    with drawing():
        importlib.import_module("gtoc11.dyson.report.page")


@dataclass(kw_only=True)
class Run(Job):
    folder: RunFolder
    #: The best solution in the folder, and its verdict.
    solution: SolutionFile | None = None
    verdict: Verdict | None = None
    publishes: ClassVar[bool] = True

    def load(self, name: str) -> dict[str, Any] | None:
        return self.folder.load(name)

    def store(self, name: str, content: Mapping[str, Any]) -> None:
        self.folder.store(name, content)

    def complete(self, stages: Sequence[Stage], own: Fleet | None) -> str | None:
        """Runs the stages, and writes their plan. Returns `until` if that stopped it short."""
        self._adopt_stored_solution()
        value: Any = own
        for stage in stages[:-1]:
            value = stage.run(self, value)
            if stage.name == self.until:
                return stage.name
        searched = self.figures.get("search_estimate", self._last_estimate())
        self.publish(stages[-1].run(self, value))
        self._warn_of_shortfall(max(searched, self._last_estimate()))
        return None

    def _last_estimate(self) -> float:
        return next((step.estimate for step in reversed(self.steps) if step.estimate), 0.0)

    def _warn_of_shortfall(self, estimate: float) -> None:
        if self.verdict and self.verdict.score < (1 - _SHORTFALL) * estimate:
            logging.getLogger("gtoc11").warning(
                "The solution is valid, but its score of %.6g is %.1f%% below the estimate of %.6g. Either "
                "transfers that the search counted on were not found, or the asteroids are too few to even "
                "out the stations. summary.json has the failed solves and each station's mass",
                self.verdict.score,
                100 * (1 - self.verdict.score / estimate),
                estimate,
            )

    def _adopt_stored_solution(self) -> None:
        """Verifies what the folder holds, so that only something better replaces it."""
        try:
            solution = read_solution(self.folder.path / SOLUTION)
        except InputError:
            return
        if (verdict := check(solution, self.mission)).valid:
            self.solution = solution
            self.verdict = verdict

    def publish(self, plan: Trajectories) -> None:
        """Writes the plan's solution, once verified, unless the folder holds one as good."""
        folder = self.folder.path
        started = time.monotonic()
        lead = (
            self.mission.estimate(plan) / self.verdict.score - 1
            if self.verdict and self.verdict.score
            else 1.0
        )
        # Within rounding, the folder holds this very plan, and may only lack one of its files.
        if lead < -1e-10 or (lead < 1e-10 and all((folder / name).exists() for name in (PLAN, TOURS))):
            return
        with self.progress.task("Writing and verifying") as task, loading(_load_report):
            text, solution, verdict = written(plan, self.mission)
            if not verdict.valid:
                raise ConvergenceError(
                    f"the new solution breaks a rule, and was not written: {verdict.violations[0]}"
                )
            self.folder.replace_results(text, render_plan(plan, self.mission), render_tours(plan.tours))
            self.solution = solution
            self.verdict = verdict
            task.best = verdict.score
            task.is_verified = True
        self.log("write", started, score=verdict.score)

    def report(self, summary: dict[str, Any]) -> None:
        """A failure is only a warning, since the solution is written and verified."""
        if not (self.solution and self.verdict):
            return
        folder = self.folder.path
        try:
            with self.progress.task("Report"), drawing():
                from gtoc11.dyson.report.page import render_page

                scene = Scene.of(self.solution, self.mission, self.verdict, str(folder), summary)
                write_atomically({folder / REPORT: render_page(scene)})
        except Gtoc11Error as error:
            logging.getLogger("gtoc11").warning(
                "The solution is safe, but its report was not written: %s. %s`gtoc11 report %s` tries again",
                error,
                f"The folder's {REPORT} is an older one. " * (folder / REPORT).is_file(),
                folder,
            )
