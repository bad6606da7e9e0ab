"""The paper's method from end to end."""

import json
import tomllib

import gtoc11
import numpy as np
import pytest
from gtoc11 import _core
from gtoc11.dyson.formats.settings import read_settings
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.paper.pruning import prune
from gtoc11.dyson.records import Offers
from gtoc11.dyson.run.folder import has_own_rules
from gtoc11.dyson.stages import refine
from gtoc11.support.optimisers import Landscape, genetic, maximise, swarm


def test_verify_says_when_the_folder_has_other_rules(paper_run, cli, tmp_path):
    (solution := tmp_path / "solution.txt").write_text("1 2\n")
    stored = json.loads((paper_run.folder / "run.json").read_text())
    (tmp_path / "run.json").write_text(json.dumps(stored))
    assert "--config" in cli("verify", solution, status=1).stderr
    stored["settings"]["problem"] |= {"ships": 10, "stations": 12, "end": 103044.0}
    (tmp_path / "run.json").write_text(json.dumps(stored))
    assert not has_own_rules(tmp_path)


def test_a_run_writes_a_solution_that_verifies_and_exports(paper_run, cli, small_config, tmp_path):
    folder = paper_run.folder
    verdict = json.loads(cli("verify", folder / "solution.txt", "--config", small_config, "--json").stdout)
    summary = json.loads((folder / "summary.json").read_text())
    assert verdict["valid"]
    assert verdict["score"] == paper_run.score == summary["score"] == pytest.approx(summary["estimate"])
    assert min(verdict["station_masses_kg"]) > 0
    shown = cli("export", folder / "plan.json", "--out", tmp_path / "again.txt").stdout
    assert (tmp_path / "again.txt").read_bytes() == (folder / "solution.txt").read_bytes()
    assert "synthetic" in shown
    assert "Leaderboard" not in shown
    assert len(json.loads(cli("tours", folder / "tours.csv", "--json").stdout)["delta_v_km_s"]) == 2


def test_the_search_keeps_its_score(paper_run):
    """The floor is 2% under what this seed reaches."""
    assert paper_run.score > 14_580


def test_a_seed_fixes_the_result_on_any_number_of_threads(paper_run, cli, small_config, tmp_path):
    shown = cli(
        "solve",
        "--method",
        "paper",
        "--effort",
        "quick",
        "--config",
        small_config,
        "--threads",
        1,
        "--out",
        tmp_path,
        report=False,
    ).stdout
    assert (tmp_path / "solution.txt").read_bytes() == (paper_run.folder / "solution.txt").read_bytes()
    assert f"J = {paper_run.score:.3f}" in shown


def test_a_failed_transfer_is_repaired(belt, small_config, tmp_path, monkeypatch):
    exact, failed = refine.exact_transfers, []

    def fail_once(mission, ring, tours, guesses, windows):
        failed[:] = failed or [guesses[0]]
        found = exact(mission, ring, tours, guesses, windows)
        return [None if guess == failed[0] else one for guess, one in zip(guesses, found, strict=True)]

    monkeypatch.setattr(refine, "exact_transfers", fail_once)
    assert gtoc11.solve(tmp_path, belt, method="paper", effort="quick", config=small_config).score > 0
    transfers = json.loads((tmp_path / "plan.json").read_text())["transfers"]
    assert not any(row["departure"] == failed[0].departure for row in transfers)


def test_an_invalid_solution_is_never_written(belt, small_config, tmp_path, monkeypatch):
    exact = refine.exact_transfers
    monkeypatch.setattr(
        refine, "exact_transfers", lambda *given: [row._replace(station=1) for row in exact(*given)]
    )
    with pytest.raises(gtoc11.ConvergenceError, match="breaks a rule"):
        gtoc11.solve(tmp_path, belt, method="paper", effort="quick", config=small_config)
    assert not (tmp_path / "solution.txt").exists()


def test_the_dispatcher_allocates_rebalances_and_trims(belt):
    world = Mission(gtoc11.Problem(ships=1, stations=2), belt).world
    # Flyby, station, arrival, mass. Flyby 3 reaches station 1 too soon after station 2 is done.
    offers = [
        (0, 2, 0, 5e13),
        (1, 2, 10, 4e13),
        (2, 2, 20, 3e13),
        (2, 1, 300, 3e13),
        (3, 1, 50, 9e13),
        (4, 1, 200, 4e13),
        (5, 2, 900, 9e13),
    ]
    dispatcher = _core.Dispatcher(world, 1.0, Offers(*zip(*offers, strict=True)), [[0, 1, 2, 3, 4, 5, 6]])
    genes = [0.9, 0.1, 3, 1, 90]
    assert [sorted(site) for site in dispatcher.trace(genes).sites] == [[0, 1], [3, 5]]
    assert dispatcher.scores(np.array([genes], float))[0] == pytest.approx(1e-10 * 7e13 / (1 + 5 / 50) ** 2)


@pytest.mark.parametrize("optimiser", [genetic, swarm])
def test_integer_genes_stay_integers(optimiser):
    def objective(population):
        assert (population[:, 1:] % 1 == 0).all()
        return -((population - [0.3, 4.2, 6.9]) ** 2).sum(axis=1)

    landscape, random = (
        Landscape(objective, np.zeros(3), np.full(3, 10.0), slice(1, 3)),
        np.random.default_rng(0),
    )
    best = maximise(landscape, optimiser(30), random, evaluations=30 * 30)
    assert best.x == pytest.approx([0.3, 4, 7], abs=0.05)


def test_solve_takes_what_tune_finds(cli, small_config, tmp_path):
    tuned = tmp_path / "tuned.toml"
    cli("tune", "--config", small_config, "--population", 6, "--generations", 2, "--out", tuned)
    settings = tomllib.loads(tuned.read_text())
    assert settings["problem"]["ships"] == 2
    assert ["349", "180", "1.11"] in [line.split()[3:6] for line in tuned.read_text().splitlines()]
    cli("solve", "--method", "paper", "--config", tuned, "--until", "tours", "--out", tmp_path / "run")
    used = json.loads((tmp_path / "run" / "summary.json").read_text())["settings"]["paper"]
    assert used["leg_days"] == settings["paper"]["leg_days"] != 180


def test_the_pruning_keeps_about_the_papers_count_unless_the_bound_on_e_is_asked_for(official):
    def count(**given):
        return len(
            prune(Mission(gtoc11.Problem(), official), read_settings({"paper": given}).at("quick").paper)
        )

    assert count() == 11_049
    assert count(pruning="bounds") == count(max_e=0.1584) == 6716 < count(max_e=0.23) < count()


def test_equation_2_as_printed_spends_the_mission_on_longer_legs(belt):
    def mean_leg(ranking):
        config = {"problem": {"ships": 2}, "paper": {"ranking": ranking, "beam_width": 30}}
        tours = gtoc11.paper.search_tours(belt, config=config).tours
        return np.mean([np.diff(np.array(tour)[1:, 1]).mean() for tour in tours])

    assert mean_leg("printed") > mean_leg("timed") + 5


def test_the_report_has_the_papers_figures_from_the_runs_own_numbers(paper_run):
    page, figures = (paper_run.folder / "report.html").read_text(), paper_run.summary["figures"]
    assert all(
        name in page
        for name in ("Figures 4 and 5", "Figures 6 and 7", "Figure 8", "Figure 9", "Table 5", "Table 6")
    )
    assert "in brackets" not in page
    phasing = figures["phasing"]
    turns = np.interp(np.transpose(phasing["matches"])[0], phasing["departures"], phasing["turns"])
    assert turns == pytest.approx(turns.round(), abs=0.02)
    assert figures["allocation"]["passes"][-1][0] == pytest.approx(
        min(paper_run.verdict.station_masses_kg), rel=2e-3
    )
    fitted = json.loads((paper_run.folder / "checkpoints" / "ring.json").read_text())["value"]
    assert fitted in [tried["ring"] for tried in figures["rings"]]
