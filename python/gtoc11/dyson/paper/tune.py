"""The paper's outer loop (section 2.2): a GA over the leg times and the ring's radius."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from gtoc11._core import Watch
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.paper.merit import simplified_delta_v, total_merit
from gtoc11.dyson.paper.tours import search_chains
from gtoc11.support.cache import CacheKind
from gtoc11.support.cached_work import remembered
from gtoc11.support.files import MEGABYTE
from gtoc11.support.optimisers import Landscape, genetic, maximise
from gtoc11.support.progress import Task
from gtoc11.support.types import Floats
from gtoc11.support.workers import Workers
from gtoc11.text import score_text

TUNED = ("first_leg_days", "leg_days", "ring_radius_au")
INNER_WIDTH = 30
#: A change to the beam or to the merit raises this version.
_GENERATIONS = CacheKind("tune", 1, "<f8", 1 * MEGABYTE)
#: The paper gives no bounds. These hold its optimum well inside.
_LOWER = (200.0, 90.0, 0.8)
_UPPER = (600.0, 360.0, 1.6)


def merits(
    mission: Mission, settings: PaperSettings, population: Sequence[Sequence[float]], watch: Watch
) -> list[float]:
    """Equation 3 for each choice of the three variables, from one narrow search for each ship."""
    values = []
    for genes in population:
        inner = settings.model_copy(
            update=dict(zip(TUNED, genes, strict=True), beam_width=INNER_WIDTH, leg_spread_days=0.0)
        )
        ring = Ring(inner.ring_radius_au)
        tours = search_chains(mission, inner, ring)
        values.append(total_merit(mission, ring, tours, simplified_delta_v(mission, tours)))
        watch.advance(1)
    return values


def tune(
    mission: Mission,
    settings: PaperSettings,
    size: int,
    generations: int,
    seed: int,
    workers: Workers,
    task: Task,
) -> tuple[dict[str, float], float]:
    """The best settings found, and their estimate of J.

    Each generation's merits are cached. The seed fixes the GA, so a second call retraces the first at once.
    """
    facts = [mission.catalogue.checksum, mission.problem.model_dump(), settings.model_dump()]

    def objective(population: Floats) -> Floats:
        genes = population.tolist()
        evaluate = partial(workers.spread, merits, (mission, settings), genes, task.watch)
        return remembered(_GENERATIONS, [*facts, genes], (len(genes),), evaluate, workers, task)

    shift = np.array([0, 0, max(0.0, mission.problem.min_ring_au - _LOWER[2])])
    landscape = Landscape(objective, np.array(_LOWER) + shift, np.array(_UPPER) + shift)
    random = np.random.default_rng(seed)
    task.total = size * generations
    best = maximise(
        landscape,
        genetic(size),
        random,
        lambda value: setattr(task, "best", value),
        evaluations=size * generations,
    )
    return dict(zip(TUNED, best.x.tolist(), strict=True)), best.value


def beside_the_paper(
    mission: Mission, settings: PaperSettings, best: dict[str, float], estimate: float
) -> str:
    """TOML comments that set a result beside section 2.2's, both rated by the same narrow search."""
    ours = [best[name] for name in TUNED]
    theirs = [getattr(PaperSettings(), name) for name in TUNED]
    rows: list[tuple[Any, ...]] = [
        ("Ours", *ours, estimate),
        ("The paper's", *theirs, *merits(mission, settings, [theirs], Watch())),
    ]
    lines = [f"{'':12} First leg (days)  Leg (days)  Ring (AU)  Equation 3 / stations"]
    lines += [
        "{:12} {:16.0f}  {:10.0f}  {:9.2f}  {:>21}".format(*row[:-1], score_text(row[-1], ".1f"))
        for row in rows
    ]
    return "".join(f"# {line}\n" for line in lines)
