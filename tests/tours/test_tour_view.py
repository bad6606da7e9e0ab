"""The moving view of a search's tours, in headless Chromium."""

import html
import json
from pathlib import Path

import numpy as np
import pytest
from gtoc11 import AU, DAY, Tours, planet_state
from moving_views import DRAG, TRACES, drawn
from searches import near_earth_table, run
from selenium.webdriver.support.ui import Select


def test_a_searchs_ships_fly_to_their_asteroids_on_a_phone(phone, tmp_path):
    near_earth_table().to_csv(tmp_path / "table.csv", index=False)
    answer = json.loads(run(tmp_path / "table.csv", tmp_path, "--ships", 2, "--launch-speed", 1.5, "--json"))
    phone.get_log("browser")
    phone.get((tmp_path / "report.html").as_uri())
    start = min(ship["launch_mjd"] for ship in answer["ships"])
    flybys = answer["ships"][1]["flybys"]
    Select(phone.find_element("id", "pick")).select_by_visible_text("Ship 2")
    flyby = flybys[-1]
    mjd = flyby["epoch_mjd"] - 1e-3
    phone.execute_script(DRAG, mjd - start)
    points = drawn(phone)[0]
    ((text, asteroid),) = points["Next"].items()
    assert flyby["name"] in html.unescape(text) and "<b>" not in text
    assert np.linalg.norm(asteroid) == pytest.approx(flyby["sun_distance_au"], abs=1e-4)
    assert points["Ships"].keys() == {"Ship 2"}
    assert points["Ships"]["Ship 2"] == pytest.approx(asteroid, abs=1e-4)
    assert points["Earth"]["Earth"] == pytest.approx(planet_state("earth", mjd)[0] / AU, abs=1e-4)
    assert (len(points["Passed"]), len(points["To come"])) == (len(flybys) - 1, 1)
    assert phone.execute_script("return document.documentElement.scrollWidth") <= 390
    assert [entry for entry in phone.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_a_thrusted_tour_shows_its_burns_its_stays_and_its_mass(phone, tmp_path):
    fleet = Tours.load(Path(__file__).parents[1] / "fixtures" / "tours_v1" / "thrust")
    fleet.export(tmp_path)
    (path,) = fleet.trajectories
    phone.get_log("browser")
    phone.get((tmp_path / "report.html").as_uri())
    phone.execute_script(DRAG, 4.5)
    traces = {name: np.array(xyz, float).T for name, _, *xyz, _ in phone.execute_script(TRACES)}
    days = np.linspace(0, 11, 2201)
    positions, _, masses, thrust = path.sample(days * DAY)

    def days_of(name):
        points = traces[name][np.isfinite(traces[name][:, 0])]
        return days[np.linalg.norm(points[:, None] - positions / AU, axis=2).argmin(axis=1)].tolist()

    assert days_of("Stays") == pytest.approx([4, 5.5, 9.5, 11], abs=0.01)
    changes = days[np.diff(thrust.any(axis=1), prepend=False)]
    assert len(changes) >= 4
    assert all(min(abs(np.subtract(days_of("Burns"), day))) < 0.011 for day in changes)
    assert not any(4.01 < day < 5.49 or day > 9.51 for day in days_of("Burns"))
    (text,) = drawn(phone)[0]["Passed"]
    assert "stays at asteroid 1 (Rock 1)" in text and f"Mass {masses[800]:,.1f} kg" in text

    chart = "const chart = document.getElementById('engine');"
    (mass, force), mark = phone.execute_script(
        chart + "return [chart.data.map(t => t.y), chart.layout.shapes[0].x0]"
    )
    assert [mass[0], mass[-1]] == pytest.approx(masses[[0, -1]], abs=1e-3)
    assert (max(force), mark) == (pytest.approx(0.9 * 0.135, rel=1e-3), "2030-01-05")
    assert phone.execute_script("return document.documentElement.scrollWidth") <= 390
    assert [entry for entry in phone.get_log("browser") if entry["level"] == "SEVERE"] == []
