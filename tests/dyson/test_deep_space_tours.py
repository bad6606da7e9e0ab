"""tours.csv holds all that a fleet flies."""

import json
from pathlib import Path

import pytest
from gtoc11 import Fleet, InputError, Plan
from gtoc11.tours.tours_csv import render_tours

STORED = Path(__file__).parents[1] / "fixtures" / "v1" / "priced"


@pytest.fixture(scope="module")
def flown():
    return Plan.load(STORED / "plan.json").fleet


@pytest.fixture
def saved(flown, tmp_path):
    flown.save(tmp_path / "tours.csv")
    return tmp_path / "tours.csv"


def test_saved_tours_cost_what_was_flown(flown, saved):
    catalogue = flown._mission.catalogue
    assert saved.read_text().startswith("ship,asteroid,epoch_mjd,x_km,y_km,z_km\n")
    assert Fleet.load(saved, catalogue).delta_v_km_s == flown.delta_v_km_s
    assert sum(Fleet.load(STORED / "tours.csv", catalogue).delta_v_km_s) > sum(flown.delta_v_km_s)
    for text in (saved.read_text().replace(",", " "), saved.read_text().partition("\n")[2]):
        saved.write_text(text)
        assert Fleet.load(saved, catalogue).delta_v_km_s == flown.delta_v_km_s


def test_tours_without_deep_space_impulses_keep_their_bytes_and_so_their_checksum(flown):
    tours = Fleet.load(STORED / "tours.csv", flown._mission.catalogue)._tours
    assert render_tours(tours) == (STORED / "tours.csv").read_text()


def test_a_deep_space_impulse_needs_a_flyby_after_it_and_room_on_its_leg(flown, saved):
    catalogue, lines = flown._mission.catalogue, saved.read_text().splitlines()
    line = next(number for number, text in enumerate(lines, 1) if text.split(",")[1] == "0")
    with pytest.raises(InputError, match=f"line {line}: impulses_per_leg = 2 leaves no room"):
        Fleet.load(saved, catalogue, {"problem": {"impulses_per_leg": 2}})
    saved.write_text("\n".join(lines[:line]))
    with pytest.raises(InputError, match=f"line {line}: a deep-space impulse must be followed by a flyby"):
        Fleet.load(saved, catalogue)


def test_the_winners_tours_get_cheaper_and_the_first_beats_its_authors_best(
    shared, official_file, official, cli, tmp_path
):
    given, out = shared / "data" / "winning_tours.csv", tmp_path / "better.csv"
    shown = json.loads(
        cli("tours", given, "--optimise", "--out", out, "--json", "--catalogue", official_file).stdout
    )
    before, after = Fleet.load(given, official), Fleet.load(out, official)
    assert [[visit[0] for visit in tour] for tour in after.tours] == [
        [visit[0] for visit in tour] for tour in before.tours
    ]
    assert (shown["given_delta_v_km_s"], shown["delta_v_km_s"]) == (
        list(before.delta_v_km_s),
        list(after.delta_v_km_s),
    )
    assert all(new < old for new, old in zip(after.delta_v_km_s, before.delta_v_km_s, strict=True))
    assert after.delta_v_km_s[0] <= 13.945


def test_optimising_makes_no_tour_dearer_and_keeps_the_rules_and_its_input(flown, saved, cli):
    catalogue, strict = flown._mission.catalogue, {"problem": {"impulses_per_leg": 2}}
    once = flown.optimise()
    assert sum(once.optimise().delta_v_km_s) <= sum(once.delta_v_km_s) <= sum(flown.delta_v_km_s)
    plain = Fleet(catalogue, [*flown.tours, [], [(-1, 96000)]], strict).optimise()
    assert not any(point.position for tour in plain._tours for point in tour)
    plain.save(saved)
    assert Fleet.load(saved, catalogue, strict).delta_v_km_s == plain.delta_v_km_s
    assert "is an input" in cli("tours", saved, "--optimise", "--out", saved, status=2).stderr
