"""The moving view of a search's tours, in headless Chromium."""

import html
import json

import numpy as np
import pytest
from gtoc11 import AU, planet_state
from moving_views import DRAG, drawn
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
