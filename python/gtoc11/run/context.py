"""One run: its inputs, its checkpointed stages, and the best solution that it has written."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter

from gtoc11 import _core
from gtoc11.errors import ConvergenceError, InputError
from gtoc11.formats.files import write_atomically
from gtoc11.formats.plan import render_plan
from gtoc11.formats.solution import SolutionFile, read_solution, render_solution
from gtoc11.formats.tours import render_tours
from gtoc11.model.mission import Mission
from gtoc11.model.plan import Fleet, Plan, flybys
from gtoc11.model.settings import RingSettings
from gtoc11.model.verdict import Verdict
from gtoc11.run.folder import PLAN, REPORT, SOLUTION, TOURS, RunFolder
from gtoc11.run.progress import Progress
from gtoc11.stages.check import check
from gtoc11.stages.task import Task
from gtoc11.stages.workers import Workers

_Value = TypeVar("_Value")


class Paused(Exception):
    """The stage that `--until` names is done."""


@dataclass(frozen=True)
class ShipFigures:
    """One group of columns of the paper's Table 5."""

    stage: str
    asteroids: list[int]
    delta_v_km_s: list[float]


@dataclass(frozen=True)
class Step:
    """A piece of a run."""

    name: str
    seconds: float
    estimate: float | None = None
    #: Of the solution that this step wrote.
    score: float | None = None


@dataclass
class Run:
    mission: Mission
    ring_settings: RingSettings
    seed: int
    folder: RunFolder
    progress: Progress
    workers: Workers
    until: str | None = None
    #: The user's own tours.
    tours: Fleet | None = None
    #: Of `time.monotonic`: when a run with a time limit must end.
    deadline: float | None = None
    #: The best solution in the folder, and its verdict.
    solution: SolutionFile | None = None
    verdict: Verdict | None = None
    steps: list[Step] = field(default_factory=list)
    ships: list[ShipFigures] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)

    def random(self, name: str) -> np.random.Generator:
        """A stream of its own for each step, so that a resumed run draws what an unbroken one does."""
        return np.random.default_rng([self.seed, *name.encode()])

    def step(
        self,
        name: str,
        title: str,
        kind: type[_Value],
        compute: Callable[[Task, np.random.Generator], _Value],
    ) -> _Value:
        """The value of a checkpoint, computed and stored unless the folder has it."""
        adapter = TypeAdapter(kind)
        if (stored := self.folder.load(name)) is None:
            started = time.monotonic()
            with self.progress.task(title) as task:
                value = adapter.dump_python(compute(task, self.random(name)), mode="json")
            stored = {"step": asdict(Step(name, time.monotonic() - started, task.best)), "value": value}
            self.folder.store(name, stored)
        else:
            self.progress.say(f"{title}: taken from the checkpoint")
        self.steps.append(Step(**stored["step"]))
        return adapter.validate_python(stored["value"])

    def log(
        self, name: str, started: float, estimate: float | None = None, score: float | None = None
    ) -> None:
        self.steps.append(Step(name, time.monotonic() - started, estimate, score))

    def keep(self, name: str, kind: type[_Value], value: _Value) -> None:
        """Replaces a checkpoint that moves on, with the record of the run so far."""
        steps = [asdict(step) for step in self.steps]
        self.folder.store(
            name,
            {
                "steps": steps,
                "figures": self.figures,
                "value": TypeAdapter(kind).dump_python(value, mode="json"),
            },
        )

    def recall(self, name: str, kind: type[_Value]) -> _Value | None:
        """What `keep` stored last. The record of the run goes on from there."""
        if (stored := self.folder.load(name)) is None:
            return None
        self.progress.say("Going on from the checkpoint")
        self.steps, self.figures = [Step(**step) for step in stored["steps"]], stored["figures"]
        return TypeAdapter(kind).validate_python(stored["value"])

    def reached(self, stage: str) -> None:
        if stage == self.until:
            raise Paused

    def record(self, stage: str, fleet: Fleet, delta_v: list[float] | None = None) -> None:
        counts = [len(flybys(tour)) for tour in fleet]
        self.ships.append(ShipFigures(stage, counts, delta_v or self.mission.tours.delta_v(fleet)))

    def adopt_stored_solution(self) -> None:
        """Verifies what the folder holds, so that only something better replaces it."""
        try:
            solution = read_solution(self.folder.path / SOLUTION)
        except InputError:
            return
        if (verdict := check(solution, self.mission)).valid:
            self.solution, self.verdict = solution, verdict

    def publish(self, plan: Plan) -> None:
        """Writes the plan's solution, once verified, unless the folder holds one as good."""
        folder, started = self.folder.path, time.monotonic()
        lead = (
            self.mission.estimate(plan) / self.verdict.score - 1
            if self.verdict and self.verdict.score
            else 1.0
        )
        # Within rounding, the folder holds this very plan, and may only lack one of its files.
        if lead < -1e-10 or (lead < 1e-10 and all((folder / name).exists() for name in (PLAN, TOURS))):
            return
        with self.progress.task("Writing and verifying") as task:
            text = render_solution(plan, self.mission)
            verdict = check(solution := SolutionFile(_core.Solution(text.decode())), self.mission)
            if not verdict.valid:
                raise ConvergenceError(
                    f"the new solution breaks a rule, and was not written: {verdict.violations[0]}"
                )
            write_atomically(
                {
                    folder / PLAN: render_plan(plan, self.mission),
                    folder / TOURS: render_tours(plan.tours),
                    folder / SOLUTION: text,
                }
            )
            self.solution, self.verdict, task.best = solution, verdict, verdict.score
        self.log("write", started, score=verdict.score)

    def report(self, summary: dict[str, Any]) -> None:
        if self.solution and self.verdict:
            with self.progress.task("Report"):
                # Loaded only now, since matplotlib takes a second.
                from gtoc11.report.page import render_page
                from gtoc11.report.scene import Scene

                scene = Scene.of(self.solution, self.mission, self.verdict, str(self.folder.path), summary)
                write_atomically({self.folder.path / REPORT: render_page(scene)})
