"""The priced method from end to end, and its parts against exact solves and HiGHS."""

import copy
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from time import monotonic

import gtoc11
import numpy as np
import pytest
from gtoc11 import _core
from gtoc11.dyson.formats.plan import read_plan
from gtoc11.dyson.formats.settings import read_settings
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PRICED_EFFORTS, PricedSettings
from gtoc11.dyson.model.windows import windows_between
from gtoc11.dyson.priced import budget, candidates
from gtoc11.dyson.priced.assignment import assign
from gtoc11.dyson.priced.atlas import Size, chart_atlas, chart_here, chart_visited
from gtoc11.dyson.priced.cycles import CyclePosition, RoundKind
from gtoc11.dyson.priced.independent import advance_all
from gtoc11.dyson.priced.round import Inputs, first_state
from gtoc11.dyson.priced.screen import Screen
from gtoc11.dyson.priced.state import SearchState
from gtoc11.dyson.priced.surrogate import Surrogate
from gtoc11.dyson.priced.tuning import TUNING
from gtoc11.dyson.priced.values import BeamBatch, Pricing, run_priced_beams
from gtoc11.dyson.priced.windows import WindowAnnealer
from gtoc11.dyson.stages import refine
from gtoc11.dyson.stages.job import Job
from gtoc11.dyson.stages.refine import exact_transfers
from gtoc11.support.progress import Task
from gtoc11.support.resources import workers_for
from gtoc11.support.workers import Workers
from gtoc11.tours.beams import BeamPlan
from gtoc11.tours.records import Spacing
from gtoc11.tours.waypoints import flybys
from pydantic import TypeAdapter
from scipy.optimize import linprog

WINNERS = 8443.63


def test_a_run_writes_every_file_and_a_solution_near_its_estimate(priced_run, belt, small_config):
    verdict = gtoc11.verify(priced_run.folder / "solution.txt", belt, small_config)
    assert verdict.valid
    assert verdict.score == priced_run.score == pytest.approx(priced_run.summary["estimate"], rel=0.04)
    assert {"plan.json", "tours.csv", "summary.json", "report.html"} <= {
        path.name for path in priced_run.folder.iterdir()
    }


@pytest.fixture(scope="module", autouse=True)
def no_more_reports(priced_run):
    """A report takes as long as a small solve, and only that of `priced_run` is looked at."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gtoc11.dyson.run.driver.Run.report", lambda *_: None)
        yield


@pytest.fixture(scope="module")
def six_seeds(priced_run, belt, small_config, tmp_path_factory):
    others = [
        gtoc11.solve(tmp_path_factory.mktemp("seed"), belt, effort="quick", config=small_config, seed=seed)
        for seed in range(1, 6)
    ]
    return priced_run, *others


def test_the_search_keeps_its_score(six_seeds):
    """Seeds score 22,730 on average, with a standard deviation of 2%, and the least change draws anew.

    The mean's floor is 2% under that average, which is 2.4 standard errors of six seeds.
    """
    scores = [run.score for run in six_seeds]
    assert np.mean(scores) > 22_280
    assert max(scores) > 22_610


def test_the_search_promises_no_more_than_exact_transfers_give(six_seeds):
    """A search seeks out the asteroids whose fitted charts are too good, so a few wild ones are enough.

    The seeds' errors average -0.9%, with a standard deviation of 2.5%. The limit on their mean is
    2.4 standard errors above that.
    """
    errors = [run.summary["figures"]["search_estimate"] / run.summary["estimate"] - 1 for run in six_seeds]
    assert np.mean(np.abs(errors)) < 0.03
    assert np.mean(errors) < 0.015


def test_it_beats_the_papers_method(priced_run, paper_run):
    assert priced_run.score > 1.2 * paper_run.score


def test_a_small_run_on_the_official_catalogue_satisfies_the_referee(official, referee, tmp_path):
    config = {"priced": {"candidates": 150, "rounds": 1, "annealing_moves": 300, "balancing_passes": 1}}
    result = gtoc11.solve(tmp_path, official, effort="quick", config=config)
    assert referee(tmp_path / "solution.txt") == pytest.approx(result.score, abs=1e-3)
    assert result.score > 0
    assert result.summary["figures"]["screen_rms_error"] < 0.02


def test_the_winners_tours_are_scheduled_about_as_well_as_by_their_authors(official, shared, tmp_path):
    result = gtoc11.solve(tmp_path, official, effort="quick", tours=shared / "data" / "winning_tours.csv")
    assert result.score > 8300


def test_a_changed_problem_on_a_shuffled_catalogue_builds_all_stations(official, tmp_path):
    random, table = np.random.default_rng(0), official.table.copy()
    table[:, 0], table[:, 7] = 3 * random.permutation(table[:, 0]), random.permutation(table[:, 7])
    config = {"problem": {"ships": 3, "stations": 4, "end": "2133-01-01"}, "priced": {"candidates": 1500}}
    result = gtoc11.solve(tmp_path, gtoc11.Catalogue(table), effort="quick", config=config)
    assert result.verdict.valid
    assert not result.verdict.official
    assert len(result.verdict.station_masses_kg) == 4
    assert min(result.verdict.station_masses_kg) > 5e14


def test_own_tours_and_a_fixed_ring_are_kept(paper_run, belt, small_config, tmp_path):
    ring = {"radius_au": 1.15, "inclination_deg": 0.5, "raan_deg": 80.0, "phase_deg": 7.0}
    config = tmp_path / "fixed.toml"
    config.write_text(
        small_config.read_text() + "[ring]\n" + "".join(f"{key} = {value}\n" for key, value in ring.items())
    )
    result = gtoc11.solve(
        tmp_path / "run", belt, effort="quick", config=config, tours=paper_run.folder / "tours.csv"
    )
    given, flown = (
        {asteroid for asteroid, _ in flybys(*read_plan(run.folder / "plan.json").plan.tours)}
        for run in (paper_run, result)
    )
    assert result.summary["ring"] == ring
    assert flown <= given
    assert result.score > 0.9 * paper_run.score


def test_a_time_limit_goes_on_past_the_efforts_rounds_and_writes_on_the_way(
    priced_run, belt, small_config, tmp_path, monkeypatch
):
    folder = shutil.copytree(priced_run.folder, tmp_path / "run")
    checkpoint = folder / "checkpoints" / "search.json"

    def clock():
        """The time is up once seven rounds are done."""
        return monotonic() + 1e9 * (json.loads(checkpoint.read_text())["value"]["rounds"] >= 7)

    monkeypatch.setattr(budget, "monotonic", clock)
    result = gtoc11.solve(folder, belt, config=small_config, time="10h")
    assert [
        step["name"] for step in result.summary["steps"] if step["name"][:5] in ("round", "inter", "refin")
    ][-4:] == ["interim-5", "round-6", "round-7", "refine-7"]
    assert result.score >= priced_run.score


def test_one_ships_whole_asteroids_come_near_the_estimate_that_divides_them(belt, tmp_path):
    config = {
        "problem": {"ships": 1, "stations": 6, "end": "2134-01-01"},
        "priced": {"candidates": 1200, "exact_charts": 200, "beam_width": 40, "annealing_moves": 300},
    }
    result = gtoc11.solve(tmp_path, belt, effort="quick", config=config)
    assert max(station["asteroids"] for station in result.summary["stations"]) <= 6
    assert result.score > 0.96 * result.summary["estimate"]


def test_each_cycle_opens_the_windows_closes_them_once_and_settles():
    tuning = replace(TUNING, open_rounds=(1, 3), closed_rounds=2)
    positions = [CyclePosition.after(done, tuning) for done in range(13)]
    letters = {RoundKind.OPEN: "o", RoundKind.CLOSING: "c", RoundKind.CLOSED: "-"}
    assert "".join(letters[position.kind] for position in positions) == "c--ooc--ooc--"
    assert [position.cycle for position in positions if position.is_first] == [0, 1, 2]
    assert [position.cycle for position in positions if position.is_last] == [0, 1, 2]


@pytest.mark.parametrize("time", ["soon", "-5m", "0", "5x", float("nan")])
def test_a_bad_time_is_refused(time, tmp_path):
    with pytest.raises(gtoc11.InputError, match="like 90s"):
        gtoc11.solve(tmp_path, time=time)


def scheduled(plan, size):
    """The plan's tours, scheduled again on an atlas of this size, and the transfers that it offers."""
    mission, tours = plan._mission, plan.fleet._tours
    atlas = chart_visited(mission, plan.ring, tours, size)
    annealer = WindowAnnealer(mission, atlas.opportunities(mission), plan.ring)
    found = annealer.afresh(tours, atlas.first_arrival(mission, tours), 300, np.random.default_rng(0))
    return mission, found, annealer.opportunities.guesses(flybys(*tours), found.windows)


@pytest.fixture(scope="module")
def promising(belt):
    """A ring, and the asteroids that deliver most to it."""
    mission, ring = Mission(gtoc11.Problem(), belt), gtoc11.Ring(1.1, 1, 95)
    return mission, ring, Screen().ranked(mission, ring, 12_000)


ATLAS_SIZES = {
    size
    for effort in PRICED_EFFORTS.values()
    for size in (
        Size(effort.atlas_levels, effort.atlas_points),
        Size(effort.final_atlas_levels, effort.final_atlas_points),
    )
}


@pytest.mark.parametrize("size", sorted(ATLAS_SIZES), ids=str)
def test_the_atlas_agrees_with_exact_rendezvous_at_each_efforts_sizes(size, priced_run):
    mission, found, guesses = scheduled(priced_run.plan, size)
    ring, tours, windows = found.ring, found.tours, found.windows
    limits = dict(zip(windows.order, windows_between(mission.problem, windows.boundaries), strict=True))
    exact = exact_transfers(mission, ring, tours, guesses, limits)
    errors = [
        abs(b.arrival - b.departure - a.arrival + a.departure)
        for a, b in zip(guesses, exact, strict=True)
        if b
    ]
    # A day of flight is 0.1% of the mass that arrives.
    assert len(errors) > 0.9 * len(guesses)
    assert np.median(errors) < 1
    assert np.quantile(errors, 0.9) < 4


def test_only_exact_transfers_are_kept_and_the_loss_of_one_is_evened_out(priced_run, monkeypatch):
    mission, found, _ = scheduled(priced_run.plan, size := Size(5, 12))
    opportunities = chart_visited(mission, found.ring, found.tours, size).opportunities(mission)
    batches, errors = [], []

    def failing_once(*given, windows, rough):
        solved = exact_transfers(*given, windows, rough=rough)
        if not rough:
            errors.extend(abs(b.arrival - a.arrival) for a, b in zip(given[-1], solved, strict=True) if b)
            if not batches:
                solved[0] = None
            batches.append(list(filter(None, solved)))
        return solved

    monkeypatch.setattr(refine, "exact_transfers", failing_once)
    annealer = WindowAnnealer(mission, opportunities, found.ring)
    chosen = assign(annealer, found, None, 100_000, 1, np.random.default_rng(0))
    assert all(any(transfer in batch for batch in batches) for transfer in chosen)
    assert min(mission.station_masses(chosen)) > 1.01 * min(mission.station_masses(batches[0]))
    assert 0 < max(errors) < 0.2


def test_fitted_charts_agree_with_exact_ones_that_the_fit_has_not_seen(promising):
    mission, ring, ranked = promising
    surrogate = Surrogate.fit(mission, chart_here(mission, ring, np.sort(ranked[::30]), Size(5, 8)))
    exact = chart_here(mission, ring, np.sort(ranked[7::400]), Size(5, 12))
    fitted = surrogate.atlas(mission, exact.ids, 12)
    errors = abs(fitted.days / exact.days - 1)
    assert np.nanmedian(errors[:, exact.size.free_level]) == pytest.approx(surrogate.error, rel=0.5)
    assert np.nanmedian(errors) < 0.002
    assert np.nanquantile(errors, 0.9) < 0.008
    assert np.nanmedian(abs(fitted.sweeps - exact.sweeps)) < np.radians(2)


def test_a_poor_fit_gives_way_to_exact_charts_and_says_so(belt, monkeypatch, capsys):
    monkeypatch.setattr(candidates, "_FIT_ERROR", 0)
    settings = read_settings({"priced": {"exact_charts": 100, "atlas_levels": 1, "atlas_points": 4}})
    job = Job.of(Mission(settings.problem, belt), settings, None, None, 0, True)
    atlas = candidates.chart_candidates(job, gtoc11.Ring(1.1), Screen())
    assert (len(atlas.ids), "fitted" in job.figures["atlas"]) == (500, False)
    assert "takes the best 500 candidates" in capsys.readouterr().err


def test_independent_searches_meet_and_do_not_depend_on_the_workers(promising):
    class OneByOne(Workers):
        def spread(self, work, shared, items, watch):
            return [work(*shared, [copy.deepcopy(item)], watch)[0] for item in items[::-1]][::-1]

    _, ring, ranked = promising
    mission = Mission(gtoc11.Problem(ships=1, stations=2, end="2129-01-01"), promising[0].catalogue)
    atlas = chart_here(mission, ring, np.sort(ranked[:200]), Size(1, 4))
    settings = PricedSettings(searches=3, beam_width=10, beams_per_round=1)
    search = replace(TUNING.search, variants=0)
    tuning = replace(TUNING, meeting_rounds=2, open_rounds=(1,), closing_moves=50, search=search)
    inputs = Inputs(mission, atlas, settings, tuning)

    def rounds(workers):
        random = np.random.default_rng(0)
        first = advance_all(inputs, workers, None, random)
        return first, advance_all(inputs, workers, first, random)

    first, second = rounds(Workers())
    assert (first, second) == rounds(OneByOne())
    assert first.best.estimate > first.others[-1].best.estimate
    routes = [state.routes for state in (second, *second.others)]
    assert (leader := max(routes, key=routes.count)) and routes.count(leader) >= 2
    assert all(set(leader[0]) <= set(state.pool) for state in (second, *second.others))
    stored = TypeAdapter(SearchState)
    assert stored.validate_python(stored.dump_python(second, mode="json", by_alias=True)) == second


def test_the_schedules_value_is_that_of_the_linear_program(priced_run):
    mission, found, guesses = scheduled(priced_run.plan, Size(5, 12))
    masses, asteroids = (
        np.array(mission.delivered(guesses)) / 1e14,
        sorted({guess.asteroid for guess in guesses}),
    )
    rows = [[*(-masses * [guess.station == station for guess in guesses]), 1] for station in (1, 2, 3)]
    rows += [[*(guess.asteroid == asteroid for guess in guesses), 0] for asteroid in asteroids]
    best = linprog([0] * len(guesses) + [-1], rows, [0] * 3 + [1] * len(asteroids))
    assert found.lightest_kg / 1e14 == pytest.approx(-best.fun, rel=2e-3)


def test_the_committed_plan_exports_and_passes_9000(official, tmp_path, request):
    verdict = gtoc11.export(
        request.config.rootpath / "results" / "best-plan.json", tmp_path / "best.txt", official
    )
    assert verdict.valid
    assert verdict.official
    assert verdict.score > 9000 > WINNERS


@pytest.mark.parametrize("method", ["priced", "paper"])
@pytest.mark.parametrize(
    ("size", "problem", "cause"),
    [
        (5, {}, "too few|no asteroid"),
        (400, {"end": "2122-01-01"}, "no asteroid|too few|no time"),
        (400, {"gap_days": 2000}, "no time|too few|cannot build"),
        (400, {"mass_loss_per_s": 1e-3}, "used up|too few"),
    ],
)
def test_a_problem_without_a_solution_ends_with_its_cause(method, size, problem, cause, tmp_path):
    config = {
        "problem": problem,
        "paper": {"beam_width": 5, "epoch_generations": 2, "dispatcher_generations": 2},
    }
    with pytest.raises(gtoc11.NoSolutionError, match=cause):
        gtoc11.solve(tmp_path, gtoc11.Catalogue.synthetic(size), method=method, effort="quick", config=config)
    assert not (tmp_path / "solution.txt").exists()


def test_a_beam_does_not_depend_on_the_threads_or_on_the_beams_beside_it(belt):
    mission, random = (
        Mission(gtoc11.Problem(ships=1, stations=2, end="2129-01-01"), belt),
        np.random.default_rng(0),
    )
    ring = gtoc11.Ring(1.1)
    atlas = chart_atlas(mission, ring, Screen().best(mission, ring, 300), Size(1, 4), Workers(), Task())
    state = first_state(Inputs(mission, atlas, PricedSettings(), TUNING), random)
    penalties = list(random.random((2, len(atlas.ids)), np.float32))
    plan = BeamPlan(Spacing(0, 8), 600, np.zeros(0, np.uint64))
    batch = BeamBatch(TUNING, Pricing(state.windows, state.kg_per_km_s), plan)

    def first_beam(threads, count):
        with workers_for(threads, None):
            return run_priced_beams(mission, atlas, batch, penalties[:count], _core.Watch())[0].tolist()

    assert first_beam(1, 1) == first_beam(3, 2) != []


def test_a_solution_of_half_a_million_rows_is_rounded_to_fit_100_mb(priced_run, belt, tmp_path):
    plan = json.loads((priced_run.folder / "plan.json").read_text())
    plan["problem"]["max_step_days"] = (
        sum(row["arrival"] - row["departure"] for row in plan["transfers"]) / 5e5
    )
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    verdict = gtoc11.export(tmp_path / "plan.json", tmp_path / "solution.txt", belt)
    assert verdict.score == pytest.approx(priced_run.score, abs=1e-6)
    assert 7e7 < (tmp_path / "solution.txt").stat().st_size < 1e8


def test_threads_are_limited_for_the_caller_alone():
    usual = _core.threads()
    with workers_for(usual + 1, None), ThreadPoolExecutor(1) as other:
        assert (_core.threads(), other.submit(_core.threads).result()) == (usual + 1, usual)
    assert _core.threads() == usual
