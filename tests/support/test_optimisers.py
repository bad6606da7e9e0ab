"""pymoo's algorithms on our problems."""

import ast
import copy
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gtoc11
import numpy as np
import pytest
from gtoc11 import paper
from gtoc11.support.optimisers import Cloud, Landscape, genetic, large_swarm, maximise, swarm
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.es import ES
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.problems import get_problem

#: Each is shown in pymoo's manual, on the page named.
DOCUMENTED = {
    "pymoo.algorithms.soo.nonconvex.ga.GA": "algorithms/soo/ga",
    "pymoo.algorithms.soo.nonconvex.pso.PSO": "algorithms/soo/pso",
    "pymoo.config.Config": "installation",
    "pymoo.core.algorithm.Algorithm": "api/model",
    "pymoo.core.evaluator.Evaluator": "customization/initialization",
    "pymoo.core.population.Population": "api/model",
    "pymoo.core.problem.Problem": "problems/definition",
    "pymoo.core.sampling.Sampling": "api/model",
    "pymoo.core.survival.Survival": "api/model",
    "pymoo.core.termination.Termination": "api/model",
    "pymoo.operators.mutation.pm.PM": "operators/mutation",
    "pymoo.operators.selection.tournament.TournamentSelection": "operators/selection",
    "pymoo.termination.get_termination": "interface/termination",
    "pymoo.termination.collection.TerminationCollection": "interface/termination",
    "pymoo.termination.default.DefaultSingleObjectiveTermination": "interface/termination",
}
BOWL = Landscape(lambda points: -((points - 0.3) ** 2).sum(axis=1), np.full(3, -1.0), np.ones(3))
SMALL = {
    "problem": {"ships": 2, "stations": 3, "end": "2131-01-01"},
    "paper": {
        "beam_width": 30,
        "epoch_generations": 10,
        "dispatcher_population": 40,
        "dispatcher_generations": 5,
    },
}


@pytest.fixture(scope="module")
def fleet(belt):
    return paper.search_tours(belt, config=SMALL)


@pytest.fixture(scope="module")
def table(fleet):
    return gtoc11.rendezvous_table(fleet)


def test_only_what_pymoo_documents_is_imported():
    names = set()
    for path in Path(gtoc11.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names |= {f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".") for alias in node.names}
    assert {name for name in names if name.startswith("pymoo")} == set(DOCUMENTED)


@pytest.mark.parametrize("seed", range(3))
def test_the_array_swarm_visits_the_same_points_as_pymoos_own(seed):
    def visited(algorithm):
        seen = []

        def objective(points):
            seen.append(points)
            # The peak lies outside both bounds, so that particles press on them.
            return np.cos(9 * points).sum(axis=1) - ((points - np.linspace(-3, 3, 6)) ** 2).sum(axis=1)

        landscape = Landscape(objective, np.full(6, -1.0), np.ones(6))
        maximise(landscape, algorithm, np.random.default_rng(seed), evaluations=20 * 30)
        return np.array(seen)

    ours, theirs = visited(large_swarm(20)), visited(swarm(20))
    assert ours.shape == (30, 20, 6)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12)


def test_the_ga_visits_the_same_points_as_with_pymoos_own_selection_and_survival():
    def visited(algorithm):
        seen = []

        def objective(points):
            seen.append(points)
            # Noise, since pymoo draws lots between equals.
            return np.random.default_rng(len(seen)).random(len(points))

        landscape = Landscape(objective, BOWL.lower, BOWL.upper)
        maximise(landscape, algorithm, np.random.default_rng(0), evaluations=20 * 10)
        return np.array(seen)

    np.testing.assert_array_equal(visited(genetic(20)), visited(GA(20, eliminate_duplicates=False)))


def test_a_swarm_ends_once_it_has_stalled():
    values, random = [], np.random.default_rng(0)
    landscape = Landscape(lambda rows: -abs(rows).sum(axis=1), np.zeros(4), np.full(4, 50.0), slice(4))
    best = maximise(landscape, large_swarm(20), random, values.append, start=Cloud([25] * 4, 5), stall=15)
    assert values[-17] < values[-16] == values[-1] == best.value
    assert best.x.tolist() == best.x.round().tolist()


@pytest.mark.parametrize(
    "algorithm",
    [genetic(12), swarm(12), DE(pop_size=12), CMAES(), NelderMead(), PatternSearch(), ES(n_offsprings=21)],
    ids=lambda algorithm: type(algorithm).__name__,
)
def test_an_algorithm_climbs_by_its_seed_alone_and_is_left_as_it_was(algorithm):
    def found(seed):
        start = Cloud(np.full(3, -0.2), 0.2)
        return maximise(BOWL, algorithm, np.random.default_rng(seed), start=start, evaluations=200).value

    def state():
        shared = np.random.get_state()  # noqa: NPY002
        sampling = algorithm.initialization.sampling
        options = copy.copy(getattr(algorithm, "options", None))
        return dict(vars(algorithm)), sampling, options, shared[1].tolist(), shared[2]

    before, alone = state(), found(0)
    with ThreadPoolExecutor(3) as pool:
        first, other, again = pool.map(found, [0, 1, 0])
    assert -0.05 < alone == first == again != other
    assert state() == before


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_within_cma_es_is_not_taken_for_convergence():
    def press(strategy):
        if strategy.countiter == 3:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    # A test run that was started in the background ignores SIGINT.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            maximise(BOWL, CMAES(termination_callback=press), np.random.default_rng(0), evaluations=5000)
    finally:
        signal.signal(signal.SIGINT, before)


def test_the_stages_set_up_pymoos_ga_and_pso_or_the_algorithm_given(fleet, table, monkeypatch):
    kinds, setup = [], Algorithm.setup

    def recorded(algorithm, *arguments, **options):
        kinds.append(type(algorithm))
        return setup(algorithm, *arguments, **options)

    def used(stage, source, **options):
        kinds.clear()
        stage(source, effort="quick", **options)
        return set(kinds)

    monkeypatch.setattr(Algorithm, "setup", recorded)
    assert used(paper.polish_epochs, fleet) == used(paper.fit_ring, fleet) == {PSO}
    assert used(paper.dispatch, table) == {GA, type(large_swarm(2))}
    for stage, source in [(paper.polish_epochs, fleet), (paper.fit_ring, fleet), (paper.dispatch, table)]:
        assert used(stage, source, algorithm=DE(pop_size=20)) == {DE}


def test_another_algorithm_finds_the_same_ring_and_reports_to_its_own_callback(fleet):
    class Record(Callback):
        def notify(self, algorithm):
            self.data[algorithm.evaluator.n_eval] = -algorithm.opt[0].f

    ring = paper.fit_ring(fleet, algorithm=DE(pop_size=20, callback=(record := Record())))
    assert ring.radius_au == pytest.approx(paper.fit_ring(fleet).radius_au, abs=0.01)
    assert 0 < record.data[20] < record.data[800]


def test_other_algorithms_lead_to_a_valid_solution(fleet, tmp_path):
    polished = paper.polish_epochs(fleet, algorithm=PatternSearch())
    assert sum(polished.delta_v_km_s) < sum(fleet.delta_v_km_s)
    schedule = paper.dispatch(gtoc11.rendezvous_table(polished), algorithm=CMAES(), effort="quick")
    assert gtoc11.refine(schedule).write(tmp_path / "solution.txt").valid


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        (NSGA2(), "NSGA2 is for several"),
        (DE, "must be a pymoo algorithm object"),
        ("DE", "must be a pymoo algorithm object"),
        (DE().setup(get_problem("sphere")), "set up for another problem"),
        (NelderMead(x0=np.zeros(3)), "no starting points"),
    ],
)
def test_an_algorithm_that_cannot_serve_is_refused(algorithm, cause, fleet, table):
    for stage, source in [(paper.polish_epochs, fleet), (paper.fit_ring, fleet), (paper.dispatch, table)]:
        with pytest.raises(gtoc11.InputError, match=cause):
            stage(source, algorithm=algorithm)
