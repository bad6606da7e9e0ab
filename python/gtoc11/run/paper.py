"""The method of Armellin et al., "Team theAntipodes: Solution Methodology for GTOC11"."""

from dataclasses import asdict, replace

import numpy as np

from gtoc11.errors import ConvergenceError, NoSolutionError
from gtoc11.model.plan import Fleet, Plan, Transfer, flybys
from gtoc11.model.ring import Ring
from gtoc11.model.settings import PaperSettings
from gtoc11.run.context import Run
from gtoc11.stages import chains, epochs, refine
from gtoc11.stages.dispatch import Dispatch, Dispatcher, dispatch, rings_to_try
from gtoc11.stages.ring_search import least_radius
from gtoc11.stages.task import Task

STAGES = ("tours", "epochs", "ring", "schedule", "refine")
_REPAIRS = 8


def _search(run: Run, settings: PaperSettings, ring: Ring, task: Task) -> Fleet:
    task.total = run.mission.problem.ships
    fleet = chains.search_chains(run.mission, settings, ring, task.watch)
    if (reached := len(flybys(*fleet))) < run.mission.problem.stations:
        raise NoSolutionError(
            f"the ships reach {reached} asteroids that can arrive in time: too few for "
            f"{run.mission.problem.stations} stations"
        )
    task.best = chains.total_merit(run.mission, ring, fleet, chains.simplified_delta_v(run.mission, fleet))
    return fleet


def _refine(
    run: Run, settings: PaperSettings, fleet: Fleet, best: Dispatch, task: Task, random: np.random.Generator
) -> Plan:
    """Section 5. An opportunity without an exact transfer is barred, and the PSO mends the schedule."""
    mission, ring = run.mission, best.ring
    barred: list[Transfer] = []
    for _ in range(_REPAIRS):
        dispatcher = Dispatcher(mission, fleet, settings, ring, barred)
        best = dispatcher.finish(best, random) if barred else best
        sites = dispatcher.schedule(best)
        if not all(sites):
            break
        guesses = [
            (guess, window)
            for site, window in zip(sites, refine.windows_around(mission, sites), strict=True)
            for guess in site
        ]
        exact = refine.exact_transfers(mission, ring, fleet, guesses)
        failed = [guess for (guess, _), found in zip(guesses, exact, strict=True) if found is None]
        if not failed:
            plan = refine.completed(mission, ring, fleet, list(filter(None, exact)), move_flybys=False)
            task.best = mission.estimate(plan)
            return plan
        run.progress.say(
            f"{len(failed)} transfers have no exact solution in their windows; repairing the schedule"
        )
        barred += failed
    raise ConvergenceError(
        f"the schedule could not be repaired after {len(barred)} transfers failed to converge"
    )


def solve(run: Run, settings: PaperSettings) -> None:
    mission, fixed = run.mission, run.ring_settings
    first = replace(Ring(max(settings.ring_radius_au, least_radius(mission.problem))), **fixed.fixed())

    found = run.tours or run.step(
        "tours", "Beam search", Fleet, lambda task, _: _search(run, settings, first, task)
    )
    run.record("beam search", found, chains.simplified_delta_v(mission, found))
    run.reached("tours")

    fleet = run.step(
        "epochs",
        "Epochs (PSO)",
        Fleet,
        lambda task, random: epochs.polish_epochs(
            mission, first, found, settings.epoch_generations, random, task
        ),
    )
    run.record("epochs", fleet, chains.simplified_delta_v(mission, fleet))
    run.record("flybys", fleet)
    run.reached("epochs")

    ring = run.step(
        "ring",
        "Ring (PSO)",
        Ring,
        lambda task, random: epochs.fit_ring(mission, first, fleet, fixed, random, task),
    )
    run.reached("ring")

    rings = [ring] if fixed.radius_au else rings_to_try(mission, ring, settings.ring_radii)
    ranked = run.step(
        "schedule",
        "Tables and dispatcher",
        tuple[Dispatch, ...],
        lambda task, random: dispatch(mission, fleet, settings, rings, random, run.workers, task),
    )
    run.figures["rings"] = [
        {key: value for key, value in asdict(tried).items() if key != "genes"} for tried in ranked
    ]
    run.progress.say(
        f"Rendezvous table: {ranked[0].opportunities:,} opportunities, {ranked[0].failed_solves} failed "
        f"solves, {ranked[0].family_jumps} jumps between families"
    )
    run.reached("schedule")

    plan = run.step(
        "refine",
        "Refinement",
        Plan,
        lambda task, random: _refine(run, settings, fleet, ranked[0], task, random),
    )
    run.record("trimmed", refine.trimmed(fleet, plan.transfers))
    run.record("deep space", plan.tours)
    run.publish(plan)
