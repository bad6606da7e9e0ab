"""The mothership chains (sections 2.1 and 2.3). The beam itself is in rust/dyson/src/depth_beam.rs."""

from dataclasses import replace

from gtoc11._core import Watch
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.paper.merit import edelbaum, simplified_delta_v, total_merit
from gtoc11.dyson.paper.pruning import prune
from gtoc11.dyson.records import BeamSettings, Candidates
from gtoc11.dyson.stages.fleet import Fleet, tours_of, unchecked_fleet
from gtoc11.dyson.stages.job import Job
from gtoc11.dyson.stages.ring_search import least_radius
from gtoc11.errors import NoSolutionError
from gtoc11.support.progress import Task
from gtoc11.tours.waypoints import Tours, as_tours, flybys


def first_ring(job: Job) -> Ring:
    """The ring that the chains are searched for."""
    radius = max(job.settings.paper.ring_radius_au, least_radius(job.mission.problem))
    return replace(Ring(radius), **job.settings.ring.fixed())


def search_chains(
    mission: Mission,
    settings: PaperSettings,
    ring: Ring,
    watch: Watch | None = None,
    *,
    filtered: bool = True,
) -> Tours:
    ids = prune(mission, settings)
    masses, deadlines = edelbaum(mission, ring, ids.tolist())
    useful = masses > 0
    spread = settings.leg_spread_days
    beam = BeamSettings(
        width=settings.beam_width,
        first_leg_days=settings.first_leg_days,
        leg_days=sorted({settings.leg_days + change for change in (-spread, 0, spread)}),
        launch_interval_days=settings.launch_interval_days,
        max_leg_delta_v_km_s=settings.max_leg_delta_v_km_s,
        max_total_delta_v_km_s=settings.max_total_delta_v_km_s,
        credits_time=settings.ranking == "timed",
        filtered=filtered,
    )
    candidates = Candidates(ids[useful].tolist(), masses[useful].tolist(), deadlines[useful].tolist())
    return as_tours(mission.paper_tours.beam_search(candidates, beam, watch))


def search(job: Job, own: Fleet | None) -> Fleet:
    """The chains for the first ring, unless the user has tours of their `own`."""
    mission = job.mission
    ring = first_ring(job)

    def compute(task: Task, _: object) -> Tours:
        task.total = mission.problem.ships
        tours = search_chains(mission, job.settings.paper, ring, task.watch)
        if (reached := len(flybys(*tours))) < mission.problem.stations:
            raise NoSolutionError(
                f"the ships reach {reached} asteroids that can arrive in time: too few for "
                f"{mission.problem.stations} stations"
            )
        task.best = total_merit(mission, ring, tours, simplified_delta_v(mission, tours))
        return tours

    tours = tours_of(own) if own else job.step("tours", "Beam search", Tours, compute)
    job.record("beam search", tours, simplified_delta_v(mission, tours))
    return unchecked_fleet(mission, job.given, tours, ring)
