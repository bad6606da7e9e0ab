"""What a stage is given besides its input: the settings, random numbers, workers and a record."""

import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, NamedTuple, TypeVar, get_args

import numpy as np
from pydantic import TypeAdapter

from gtoc11.astro.checked import Effort, require_one_of, require_seed
from gtoc11.dyson.formats.settings import Config, read_settings
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import Settings
from gtoc11.dyson.model.trajectories import Trajectories
from gtoc11.errors import InputError
from gtoc11.support.display import display
from gtoc11.support.progress import Progress, Task
from gtoc11.support.workers import Workers
from gtoc11.tables.catalogue import CatalogueChoice, choose_catalogue
from gtoc11.tours.waypoints import Tours, flybys

_Value = TypeVar("_Value")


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


def require_solvable(settings: Settings, effort: object, seed: object) -> None:
    require_one_of("effort", effort, get_args(Effort))
    require_seed(seed)
    if settings.problem.impulses_per_leg < 3:
        raise InputError(
            "solve needs at least 3 impulses a leg: the launch, a burn after it, and one before the flyby"
        )


@dataclass
class Job:
    """It stores nothing. A run is a job that has a folder for its checkpoints and solutions."""

    mission: Mission
    #: As the user gave them, and with the effort's values filled in.
    given: Settings
    settings: Settings
    seed: int
    progress: Progress
    workers: Workers = field(default_factory=Workers)
    #: The stage after which it stops.
    until: str | None = None
    #: Of `time.monotonic`: when a job with a time limit must end.
    deadline: float | None = None
    steps: list[Step] = field(default_factory=list)
    ships: list[ShipFigures] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    publishes: ClassVar[bool] = False

    @staticmethod
    def of(
        mission: Mission, earlier: Settings, config: Config, effort: Effort | None, seed: int, progress: bool
    ) -> "Job":
        """For a stage that is called alone. Without a `config`, the `earlier` stage's holds."""
        given = earlier if config is None else read_settings(config)
        if "problem" in given.model_fields_set and given.problem != mission.problem:
            old = mission.problem.model_dump()
            new = given.problem.model_dump()
            changes = "; ".join(
                f"problem.{key} was {old[key]}, and is now {new[key]}" for key in old if old[key] != new[key]
            )
            raise InputError(f"the fleet was made under other rules: {changes}")
        given = given.model_copy(update={"problem": mission.problem})
        effort = effort or "standard"
        require_solvable(given, effort, seed)
        return Job(mission, given, given.at(effort), int(seed), display(progress))

    def load(self, name: str) -> dict[str, Any] | None:
        return None

    def store(self, name: str, content: Mapping[str, Any]) -> None:
        pass

    def publish(self, plan: Trajectories) -> None:
        pass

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
        """The value of a checkpoint, computed and stored unless it is there."""
        adapter = TypeAdapter(kind)
        if (stored := self.load(name)) is None:
            started = time.monotonic()
            with self.progress.task(title) as task:
                value = adapter.dump_python(compute(task, self.random(name)), mode="json", by_alias=True)
            stored = {"step": asdict(Step(name, time.monotonic() - started, task.best)), "value": value}
            self.store(name, stored)
        else:
            self.progress.say(f"{title}: taken from the checkpoint")
        self.steps.append(Step(**stored["step"]))
        return adapter.validate_python(stored["value"])

    def log(
        self, name: str, started: float, estimate: float | None = None, score: float | None = None
    ) -> None:
        self.steps.append(Step(name, time.monotonic() - started, estimate, score))

    def keep(self, name: str, kind: type[_Value], value: _Value) -> None:
        """Replaces a checkpoint that moves on, with the record so far."""
        content = TypeAdapter(kind).dump_python(value, mode="json", by_alias=True)
        self.store(
            name, {"steps": [asdict(step) for step in self.steps], "figures": self.figures, "value": content}
        )

    def recall(self, name: str, kind: type[_Value]) -> _Value | None:
        """What `keep` stored last. The record goes on from there."""
        if (stored := self.load(name)) is None:
            return None
        self.progress.say("Going on from the checkpoint")
        self.steps = [Step(**step) for step in stored["steps"]]
        self.figures = stored["figures"]
        return TypeAdapter(kind).validate_python(stored["value"])

    def record(self, stage: str, tours: Tours, delta_v: list[float] | None = None) -> None:
        counts = [len(flybys(tour)) for tour in tours]
        self.ships.append(ShipFigures(stage, counts, delta_v or self.mission.tours.delta_v(tours)))


def first_job(
    catalogue: CatalogueChoice, config: Config, effort: Effort | None, seed: int, progress: bool
) -> Job:
    """For a search that a user calls, which has no earlier stage."""
    settings = read_settings(config)
    mission = Mission(settings.problem, choose_catalogue(catalogue))
    return Job.of(mission, settings, None, effort, seed, progress)


class Stage(NamedTuple):
    """One of a method's list. The first takes the user's own tours or `None`, and the last gives a plan."""

    name: str
    #: From the job and the value of the stage before.
    run: Callable[[Job, Any], Any]
