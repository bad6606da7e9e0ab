"""The stages one by one, and the values that pass between them."""

import copy
import signal
import threading

import gtoc11
import numpy as np
import pytest
from gtoc11 import DAY, InputError, _core, paper, priced
from gtoc11.dyson.formats.settings import read_settings
from gtoc11.dyson.stages import refine
from numpy.linalg import norm
from numpy.testing import assert_allclose


@pytest.fixture(scope="module")
def fleets(belt, small_config):
    return {
        method: method.search_tours(belt, config=small_config, effort="quick") for method in (paper, priced)
    }


@pytest.fixture(scope="module")
def table(fleets):
    return gtoc11.rendezvous_table(fleets[paper])


def row_at(table, station, mjd, unless=()):
    rows = table.opportunities
    free = (rows["station"] == station) & ~np.isin(rows["asteroid"], rows["asteroid"][list(unless)])
    return int(np.where(free, abs(rows["arrival_mjd"] - mjd), np.inf).argmin())


@pytest.mark.parametrize("dispatcher", [paper, priced])
@pytest.mark.parametrize("search", [paper, priced])
def test_either_search_goes_with_either_dispatcher(search, dispatcher, fleets, paper_run, tmp_path):
    fleet = paper.polish_epochs(fleets[search], effort="quick")
    schedule = dispatcher.dispatch(gtoc11.rendezvous_table(fleet, paper.fit_ring(fleet)), effort="quick")
    verdict = gtoc11.refine(schedule).write(tmp_path / "solution.txt")
    assert verdict.valid
    assert verdict.score > max(0.995 * schedule.estimate, 0.9 * paper_run.score)
    assert verdict.station_masses_kg == pytest.approx(schedule.station_masses_kg, rel=2e-3)
    assert gtoc11.Schedule(schedule.table, schedule.rows).estimate == schedule.estimate


def test_the_priced_stages_write_what_solve_does(fleets, priced_run, tmp_path):
    schedule = priced.dispatch(gtoc11.rendezvous_table(fleets[priced]), effort="quick")
    gtoc11.refine(schedule).write(tmp_path / "solution.txt")
    assert (tmp_path / "solution.txt").read_bytes() == (priced_run.folder / "solution.txt").read_bytes()


def test_the_papers_stages_write_what_solve_does_for_one_radius(belt, small_config, tmp_path):
    config = read_settings(small_config).model_dump(exclude_unset=True) | {"ring": {"radius_au": 1.05}}
    options = {"effort": "quick", "seed": 3}
    fleet = paper.polish_epochs(paper.search_tours(belt, config=config, **options), **options)
    table = gtoc11.rendezvous_table(fleet, paper.fit_ring(fleet, **options))
    gtoc11.refine(paper.dispatch(table, **options)).write(tmp_path / "own.txt")
    gtoc11.solve(tmp_path / "run", belt, method="paper", config=config, **options)
    assert (tmp_path / "own.txt").read_bytes() == (tmp_path / "run" / "solution.txt").read_bytes()


def test_a_greedy_scheduler_satisfies_the_referee(official, shared, referee, tmp_path):
    fleet = gtoc11.Fleet.load(shared / "data" / "winning_tours.csv", official)
    table = gtoc11.rendezvous_table(gtoc11.Fleet(official, fleet.tours[:1]), gtoc11.Ring(1.1, 1, 95, 0))
    offers, rows, opens = table.opportunities, [], 0
    for station in range(1, 13):
        for row in np.argsort(offers["arrival_mjd"]):
            fits = offers["station"][row] == station and offers["arrival_mjd"][row] >= opens
            if fits and len(rows) < station and offers["asteroid"][row] not in offers["asteroid"][rows]:
                rows.append(row)
        opens = offers["arrival_mjd"][rows[-1]] + 90
    schedule = gtoc11.Schedule(table, rows)
    verdict = gtoc11.refine(schedule).write(tmp_path / "solution.txt")
    assert referee(tmp_path / "solution.txt") == pytest.approx(verdict.score, abs=1e-3)
    assert verdict.score > 0.999 * schedule.estimate > 0


def test_a_schedule_that_breaks_a_rule_names_it_and_the_rows(table):
    first, offers = row_at(table, 1, 98500), table.opportunities
    again = int(np.flatnonzero(table.opportunities["asteroid"] == table.opportunities["asteroid"][first])[0])
    with pytest.raises(InputError, match=f"moved only once, but rows {first} and {again} both"):
        gtoc11.Schedule(table, [first, again])
    lags = offers["arrival_mjd"] - offers["arrival_mjd"][:, None]
    rivals = (offers["station"] != offers["station"][:, None]) & (
        offers["asteroid"] != offers["asteroid"][:, None]
    )
    first, soon = np.argwhere(rivals & (lags > 0) & (lags < 90))[0]
    with pytest.raises(InputError, match=f"gap of at least 90 days, but row {soon} .* after row {first} "):
        gtoc11.Schedule(table, [first, soon])
    inside, last = soon, row_at(table, offers["station"][first], 10**6, [first, soon])
    with pytest.raises(InputError, match=f"one at a time.* row {inside} .* before row {last} "):
        gtoc11.Schedule(table, [first, inside, last])


@pytest.mark.parametrize("rows", [[-1], [10**6], [0.5], [[0, 1]], "01", None, [True, False]])
def test_rows_that_are_no_indices_are_refused(rows, table):
    with pytest.raises(InputError, match="opportunities"):
        gtoc11.Schedule(table, rows)


def test_gaps_of_exactly_the_least_survive_refinement(table, belt, small_config, tmp_path):
    rows = [row_at(table, 1, 98000)]
    for station in (2, 3):
        rows.append(row_at(table, station, table.opportunities["arrival_mjd"][rows[-1]] + 300, rows))
    rules = read_settings(small_config).problem.model_dump()
    rules["gap_days"] = np.diff(table.opportunities["arrival_mjd"][rows]).min()
    tight = gtoc11.rendezvous_table(gtoc11.Fleet(belt, table.fleet.tours, {"problem": rules}), table.ring)
    verdict = gtoc11.refine(gtoc11.Schedule(tight, rows)).write(tmp_path / "solution.txt")
    assert (verdict.valid, verdict.asteroids) == (True, 3)


def test_a_row_without_an_exact_transfer_is_reported(table, monkeypatch, tmp_path):
    exact, rows = refine.exact_transfers, [first := row_at(table, 1, 98000), row_at(table, 1, 98500, [first])]
    lost = table._matches.transfers[first]

    def failing(mission, ring, tours, guesses, windows):
        found = exact(mission, ring, tours, guesses, windows)
        return [None if guess == lost else one for guess, one in zip(guesses, found, strict=True)]

    monkeypatch.setattr(refine, "exact_transfers", failing)
    with pytest.warns(RuntimeWarning, match=f"row {first} has no exact .* {lost.asteroid} goes to station 1"):
        plan = gtoc11.refine(gtoc11.Schedule(table, rows))
    assert plan.write(tmp_path / "solution.txt").asteroids == 2


def test_a_plans_states_are_the_rows_of_its_file(priced_run):
    plan, file = priced_run.plan, _core.Solution((priced_run.folder / "solution.txt").read_text())
    for ship, rows in file.ships():
        r, v = plan.ship_state(ship, rows[:, 0])
        assert_allclose(r, rows[:, 1:4], rtol=0, atol=1e-3)
        assert_allclose(v[-1], rows[-1, 4:7], rtol=1e-12)
        # Between two rows, it is on the coast that ends at the later one.
        later = rows[1:][np.diff(rows[:, 0]) > 1]
        back = gtoc11.propagate(later[:, 1:4], later[:, 4:7], -DAY)
        assert_allclose(plan.ship_state(ship, later[:, 0] - 1)[0], back[0], rtol=0, atol=0.01)
    for asteroid, station, rows in file.transfers()[::9]:
        shuffled = np.random.default_rng(0).permutation(rows[::40])
        assert_allclose(
            np.hstack(plan.asteroid_state(asteroid, shuffled[:, 0])), shuffled[:, 1:7], rtol=0, atol=0.05
        )
        assert norm(plan.station_state(station, rows[-1, 0])[0] - rows[-1, 1:4]) < 1
        assert_allclose(
            plan.asteroid_state(asteroid, rows[-1, 0] + 0.01), plan.station_state(station, rows[-1, 0] + 0.01)
        )
    assert plan.ship_state(1, np.full((2, 4), 95739))[1].shape == (2, 4, 3)
    for state, number, mjd in [
        (plan.ship_state, 3, 96000),
        (plan.station_state, 0, 96000),
        (plan.asteroid_state, 1, 2459396.5),
    ]:
        with pytest.raises(InputError, match=r"not one of|outside the mission"):
            state(number, mjd)


def test_values_are_stored_and_read_back(priced_run, fleets, belt, small_config, tmp_path):
    fleets[priced].save(tmp_path / "tours.csv")
    loaded = gtoc11.Fleet.load(tmp_path / "tours.csv", belt, small_config)
    assert loaded.tours == fleets[priced].tours == gtoc11.Fleet(belt, loaded.tours).tours
    assert loaded.delta_v_km_s == fleets[priced].delta_v_km_s
    priced_run.plan.save(tmp_path / "plan.json")
    assert (tmp_path / "plan.json").read_bytes() == (priced_run.folder / "plan.json").read_bytes()
    plan = gtoc11.Plan.load(tmp_path / "plan.json", belt)
    assert plan.fleet.delta_v_km_s == pytest.approx(priced_run.verdict.delta_v_km_s)


def test_values_are_immutable_and_print_briefly(table, priced_run):
    for value in (table.fleet, table, gtoc11.Schedule(table, [0]), priced_run.plan):
        assert len(repr(value)) < 100
        assert repr(copy.deepcopy(value)) == repr(value)
        with pytest.raises(AttributeError, match="cannot be changed"):
            value.ring = None
    with pytest.raises(ValueError, match="read-only"):
        table.opportunities["mass_kg"][0] = 0


@pytest.mark.parametrize(
    ("tours", "cause"),
    [
        ([[(7, 96000)]], r"tours\[0\]\[0\]: ship 1 needs one launch"),
        ([[(-1, 96000), (7, 95900)]], r"tours\[0\]\[1\]: .* earlier epoch"),
        ([[(-1, 96000), (7, 96400)]] * 2, r"tours\[1\]\[1\]: asteroid 7 is already visited"),
        ([[(-1, 96000), (10**7, 96400)]], "is not in"),
        ([(-1, 96000), (7, 96400)], "pairs of asteroid and MJD"),
        ("tours.csv", "Fleet.load"),
    ],
)
def test_wrong_tours_are_refused_with_the_entry(tours, cause, belt):
    with pytest.raises(InputError, match=cause):
        gtoc11.Fleet(belt, tours)


def test_a_stage_refuses_other_rules_and_other_values(table):
    with pytest.raises(InputError, match=r"problem\.ships was 2, and is now 10"):
        paper.dispatch(table, config={"problem": {"stations": 3}})
    with pytest.raises(InputError, match="table must be a RendezvousTable"):
        priced.dispatch(table.fleet)
    with pytest.raises(InputError, match="no ring below"):
        gtoc11.rendezvous_table(table.fleet, gtoc11.Ring(0.5))


def test_progress_is_shown_only_on_request(table, capsys):
    gtoc11.rendezvous_table(table.fleet)
    assert capsys.readouterr().err == ""
    gtoc11.rendezvous_table(table.fleet, progress=True)
    assert "Rendezvous table: done" in capsys.readouterr().err


def test_a_stage_answers_ctrl_c(belt):
    """Left alone, this search would take hours."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    config = {"problem": {"ships": 100, "end": "2220-01-01"}, "paper": {"beam_width": 20_000}}
    try:
        with pytest.raises(KeyboardInterrupt):
            paper.search_tours(belt, config=config)
    finally:
        signal.signal(signal.SIGINT, before)
