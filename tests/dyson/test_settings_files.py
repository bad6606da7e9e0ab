"""Settings as people write them."""

import gtoc11
import pytest
from gtoc11.dyson.formats.settings import read_settings


def test_settings_take_iso_dates_and_any_encoding(write):
    problem = read_settings(
        write('[problem]\r\nstart = 2121-01-01\r\nend = "2141-01-01"\r\n'.encode("utf-16"))
    ).problem
    assert (problem.start, problem.end) == (95739, 103044)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[problem]\nshps = 3", "line 2: problem.shps: unknown key; the nearest is 'ships'"),
        ("stations = 3", "line 1: stations: unknown key; the nearest is 'problem.stations'"),
        ("[priced]\n\nbeam_width = 20001", "line 3: priced.beam_width: .* 20000"),
        ("[ring]\nradius_au = 0.5", "line 2: ring.radius_au: the rules allow no ring below 0.65"),
        ("[problem]\nend = 2100-01-01", "line 2: problem.end: must be after the start"),
        ("[problem]\nships = 2,5", "line 2: not valid TOML"),
        ("version = 2", "line 1: .* newer gtoc11"),
    ],
)
def test_wrong_settings_get_file_line_and_cause(content, message, write):
    with pytest.raises(gtoc11.InputError, match=f"file.txt, {message}"):
        read_settings(write(content))


def test_a_key_of_the_refinement_follows_annealing_moves_only_if_it_is_left_out():
    def sizes(**given):
        priced = read_settings({"priced": given}).at("quick").priced
        return priced.final_atlas_points, priced.balancing_moves, priced.balancing_passes

    assert sizes() == sizes(annealing_moves=1500) == (12, 600_000, 2)
    assert sizes(annealing_moves=6000) == (24, 1_050_000, 4)
    assert sizes(annealing_moves=6000, final_atlas_points=8, balancing_passes=1) == (8, 1_050_000, 1)


def test_a_deep_run_of_the_first_release_keeps_its_one_search():
    priced = read_settings(None).at("deep", {"priced": {"candidates": 500, "rounds": 42}}).priced
    assert (priced.searches, priced.finalists, priced.exact_charts, priced.rounds) == (1, 1, 500, 42)
    assert read_settings(None).at("deep").priced.searches == 2
