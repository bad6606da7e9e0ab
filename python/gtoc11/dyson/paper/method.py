"""The paper's stages: as the list that `solve` runs, and one by one for a user."""

from __future__ import annotations

from pymoo.core.algorithm import Algorithm

from gtoc11.astro.checked import Effort
from gtoc11.dyson.formats.settings import Config
from gtoc11.dyson.model.ring import Ring
from gtoc11.dyson.model.trajectories import Trajectories, trimmed
from gtoc11.dyson.paper import dispatcher, epochs, ring, tours
from gtoc11.dyson.stages.fleet import Fleet, job_for, tours_of
from gtoc11.dyson.stages.job import Job, Stage, first_job
from gtoc11.dyson.stages.refine import refined
from gtoc11.dyson.stages.schedule import Schedule
from gtoc11.dyson.stages.table import RendezvousTable
from gtoc11.support.optimisers import single_objective
from gtoc11.support.progress import Task
from gtoc11.support.value import required
from gtoc11.tables.catalogue import CatalogueChoice


def _refine(job: Job, schedule: Schedule) -> Trajectories:
    def compute(task: Task, _: object) -> Trajectories:
        plan = refined(schedule)
        task.best = job.mission.estimate(plan)
        return plan

    plan = job.step("refine", "Refinement", Trajectories, compute)
    job.record("trimmed", trimmed(tours_of(schedule.table.fleet), plan.transfers))
    job.record("deep space", plan.tours)
    return plan


STAGES = (
    Stage("tours", tours.search),
    Stage("epochs", epochs.polish),
    Stage("ring", ring.fit),
    Stage("schedule", dispatcher.dispatch),
    Stage("refine", _refine),
)


def search_tours(
    catalogue: CatalogueChoice = None,
    *,
    config: Config = None,
    effort: Effort | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Fleet:
    """Finds a tour for each ship in turn, by a beam search on the pruned catalogue.

    These are the paper's sections 2.1 and 2.3. The settings are those of ``[paper]``.

    Parameters
    ----------
    catalogue : Catalogue, path or data frame, optional
        The asteroids. By default, the file that ``$GTOC11_CATALOGUE`` names, else the official catalogue
        if it has been fetched, else the synthetic belt.
    config : path or dict, optional
        A TOML file of rules and settings, or a dictionary of its tables. By default, the rules are
        GTOC11's. Later stages use it when they are given no other.
    effort : {"quick", "standard", "deep"}, optional
        It sets the sizes of the search that the settings leave out. By default, "standard".
    seed : int
        It has no effect here, since the beam search draws no random numbers.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Fleet
        Its `ring` is the one that the search assumed.

    Raises
    ------
    InputError
        If an argument cannot be used.
    NoSolutionError
        If the ships reach fewer asteroids than there are stations.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> len(fleet.tours), fleet.ring.radius_au
    (1, 1.11)
    """
    return tours.search(first_job(catalogue, config, effort, seed, progress), None)


def polish_epochs(
    fleet: Fleet,
    *,
    algorithm: Algorithm | None = None,
    config: Config = None,
    effort: Effort | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Fleet:
    """Moves each tour's launch and flybys to the epochs that a particle swarm finds best.

    This is the paper's section 2.4. Its equation 2 rates a tour by the mass that can reach the ring and
    by the ship's Δv.

    Parameters
    ----------
    fleet : Fleet
        The tours, each of which is searched alone.
    algorithm : pymoo.core.algorithm.Algorithm, optional
        A single-objective algorithm, in the place of the swarm. A copy of it runs, with the stage's
        seed, starting points and number of evaluations.
    config : path or dict, optional
        A TOML file of settings, or a dictionary of its tables, in the place of the fleet's. The rules
        stay the fleet's.
    effort : {"quick", "standard", "deep"}, optional
        It sets the sizes of the search that the settings leave out. By default, "standard".
    seed : int
        Of the random numbers. A seed gives the same result on any number of threads.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Fleet
        The same asteroids at their new epochs (MJD), without deep-space impulses.

    Raises
    ------
    InputError
        If an argument cannot be used, such as an algorithm for several objectives, or if `config` changes
        the rules.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> config["paper"] = {"epoch_generations": 20}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> polished = gtoc11.paper.polish_epochs(fleet)
    >>> polished.delta_v_km_s[0] < fleet.delta_v_km_s[0]
    True
    """
    job = job_for(fleet, config, effort, seed, progress)
    return epochs.polish(job, fleet, single_objective(algorithm))


def fit_ring(
    fleet: Fleet,
    *,
    algorithm: Algorithm | None = None,
    config: Config = None,
    effort: Effort | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Ring:
    """Finds the radius and the plane of the ring that suit a fleet's asteroids, by a particle swarm.

    This is the paper's section 2.4, with its equation 3 as the estimate of the score.

    Parameters
    ----------
    fleet : Fleet
        The tours whose asteroids are to reach the ring.
    algorithm : pymoo.core.algorithm.Algorithm, optional
        A single-objective algorithm, in the place of the swarm. A copy of it runs, with the stage's
        seed, starting points and number of evaluations.
    config : path or dict, optional
        A TOML file of settings, or a dictionary of its tables, in the place of the fleet's. The rules
        stay the fleet's. The elements that ``[ring]`` gives are held fixed.
    effort : {"quick", "standard", "deep"}, optional
        It has no effect here, since this search is of the same size at every effort.
    seed : int
        Of the random numbers. A seed gives the same result on any number of threads.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Ring
        With its radius in AU and its angles in degrees.

    Raises
    ------
    InputError
        If an argument cannot be used, such as an algorithm for several objectives, or if `config` changes
        the rules.

    Examples
    --------
    >>> from pymoo.algorithms.soo.nonconvex.de import DE
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> ring = gtoc11.paper.fit_ring(fleet, algorithm=DE(pop_size=20))
    >>> 0.9 < ring.radius_au < 1.3
    True
    """
    job = job_for(fleet, config, effort, seed, progress)
    fitted = ring.fit(job, fleet, single_objective(algorithm))
    return required("ring", fitted.ring, Ring)


def dispatch(
    table: RendezvousTable,
    *,
    algorithm: Algorithm | None = None,
    config: Config = None,
    effort: Effort | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Schedule:
    """Chooses which asteroid goes to which station and when, so that the estimate of J is greatest.

    This is the paper's section 4. A genetic algorithm searches the stations' order and their numbers of
    asteroids, and particle swarms go on from its best.

    Parameters
    ----------
    table : RendezvousTable
        The opportunities to choose from.
    algorithm : pymoo.core.algorithm.Algorithm, optional
        A single-objective algorithm, in the place of both searches. A copy of it runs, with the stage's
        seed, starting points and number of evaluations.
    config : path or dict, optional
        A TOML file of settings, or a dictionary of its tables, in the place of the fleet's. The rules
        stay the fleet's.
    effort : {"quick", "standard", "deep"}, optional
        It sets the sizes of the search that the settings leave out. By default, "standard".
    seed : int
        Of the random numbers. A seed gives the same result on any number of threads.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Schedule
        Each of its rows has an exact transfer.

    Raises
    ------
    InputError
        If an argument cannot be used, such as an algorithm for several objectives, or if `config` changes
        the rules.
    NoSolutionError
        If no schedule was found that builds every station.
    ConvergenceError
        If too many of the chosen rows have no exact transfer.

    Examples
    --------
    >>> config = {"problem": {"ships": 1, "stations": 2, "end": "2131-01-01"}}
    >>> config["paper"] = {"dispatcher_population": 20, "dispatcher_generations": 6}
    >>> fleet = gtoc11.paper.search_tours(gtoc11.Catalogue.synthetic(), config=config, effort="quick")
    >>> gtoc11.paper.dispatch(gtoc11.rendezvous_table(fleet), effort="quick")
    <Schedule: ... asteroids to 2 stations, J ≈ ...>
    """
    required("table", table, RendezvousTable)
    job = job_for(table.fleet, config, effort, seed, progress)
    return dispatcher.dispatch(job, table, single_objective(algorithm))
