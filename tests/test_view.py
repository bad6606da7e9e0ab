"""The report's moving view, in headless Chromium."""

import datetime
import json
import re
import shutil

import numpy as np
import pytest
from gtoc11 import AU
from selenium import webdriver
from selenium.webdriver.support.ui import Select, WebDriverWait

DRAG = "const slider = document.getElementById('date'); slider.value = arguments[0];"
DRAG += "slider.dispatchEvent(new Event('input'));"
TRACES = (
    "return document.getElementById('space').data.map(t => [t.name, t.text, t.x, t.y, t.z, t.marker?.size])"
)


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("install chromium and chromedriver, which Debian has as chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    # The browser's own services get no address either. Its sandbox refuses to run as root.
    flags = "headless=new no-sandbox disable-dev-shm-usage enable-unsafe-swiftshader no-proxy-server"
    for flag in [*flags.split(), "disable-background-networking", "host-resolver-rules=MAP * ~NOTFOUND"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


def drawn(browser):
    """By trace: each point's text and position in AU; and the stations' sizes."""
    traces = browser.execute_script(TRACES)
    points = {name: dict(zip(texts, np.array(xyz, float).T, strict=True)) for name, texts, *xyz, _ in traces}
    return points, np.array(traces[-1][-1])


def test_the_bodies_move_to_where_the_plan_has_them_without_error_or_request(browser, priced_run):
    page, plan = priced_run.folder / "report.html", priced_run.plan
    browser.get("about:blank")
    browser.get_log("performance")
    browser.get(page.as_uri())
    start, transfers, sizes = plan._mission.problem.start, plan._trajectories.transfers, []
    for day in (900.5, 2000.25, 3300.0):
        browser.execute_script(DRAG, day)
        (points, size), mjd = drawn(browser), start + day
        sizes.append(size)
        thrusting = {each.asteroid for each in transfers if each.departure < mjd < each.arrival}
        flying = {ship for ship, tour in enumerate(plan.fleet.tours, 1) if tour[0][1] < mjd < tour[-1][1]}
        for name, numbers, state in (
            ("Ships", flying, plan.ship_state),
            ("Asteroids", thrusting, plan.asteroid_state),
            ("Stations", {1, 2, 3}, plan.station_state),
        ):
            shown = {int(re.search(r"\d+", text)[0]): position for text, position in points[name].items()}
            assert shown.keys() == numbers
            for number, position in shown.items():
                assert position == pytest.approx(state(number, mjd)[0] / AU, abs=1e-4)
        date = datetime.date(1858, 11, 17) + datetime.timedelta(int(mjd))
        assert browser.find_element("id", "shown").text == str(date)
    assert (sizes[2] >= sizes[1]).all() and sizes[2].max() > 2 * sizes[0].max()

    Select(browser.find_element("id", "pick")).select_by_visible_text("Station 2")
    points, own = drawn(browser)[0], {each.asteroid for each in transfers if each.station == 2}
    for name in ("Paths", "Flybys"):
        assert {int(re.search(r"steroid (\d+)", text)[1]) for text in points[name]} == own
        assert all(re.search(r"21\d\d-\d\d-\d\d.*Δv [\d.]+ km/s.*e\+1\d kg", text) for text in points[name])
    Select(browser.find_element("id", "pick")).select_by_visible_text("Ship 2")
    assert len(drawn(browser)[0]["Flybys"]) == len(plan.fleet.tours[1]) - 1

    (play := browser.find_element("id", "play")).click()
    WebDriverWait(browser, 120).until(lambda _: play.text == "Play")
    assert browser.find_element("id", "shown").text == "2131-01-01"
    assert browser.find_elements("css selector", "#space canvas")
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {
        each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in urls if not url.startswith("data:")} == {page.as_uri()}
    assert page.stat().st_size < 12e6


@pytest.mark.parametrize("scripts", [True, False])
def test_the_page_fits_a_phone_with_and_without_javascript(browser, priced_run, scripts):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
    browser.get((priced_run.folder / "report.html").as_uri())
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    assert browser.find_element("id", "play").is_displayed() == scripts
    assert all(image.is_displayed() for image in browser.find_elements("css selector", "section > img"))
    assert ("With JavaScript" in browser.execute_script("return document.body.innerText")) != scripts
