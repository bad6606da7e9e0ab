"""The report's moving view, in headless Chromium."""

import datetime
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from gtoc11 import AU
from gtoc11.dyson.formats.solution import read_solution
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.verdict import Finding
from gtoc11.dyson.report.scene import Scene
from gtoc11.support.drawing import drawing
from moving_views import DRAG, drawn
from selenium.webdriver.support.ui import Select, WebDriverWait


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


#: Each number on the page, and on how many lines it lies.
NUMBERS = r"""
const found = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
while (texts.nextNode()) {
  const node = texts.currentNode, range = new Range();
  if (node.parentElement.closest("script, noscript")) continue;
  for (const number of node.data.matchAll(/(?<![\w-])-?\d[\d,.]*(e[-+]\d+|-\d\d-\d\d)?/g)) {
    range.setStart(node, number.index);
    range.setEnd(node, number.index + number[0].length);
    found.push([number[0], new Set([...range.getClientRects()].map((box) => box.top)).size]);
  }
}
return found;
"""
TOO_WIDE = """return [document.documentElement, ...document.querySelectorAll(".table, .bar")]
  .filter((box) => box.scrollWidth > Math.min(box.clientWidth, 390)).map((box) => box.innerText)"""


def crowded(scene, kind):
    """The scene with the longest numbers and words that a page of this kind may have."""
    margin = Finding(438057, "position at a flyby (km)", "", -1.234567891e-05, 1.234567891e-05)
    verdict = replace(scene.verdict, margins=(*scene.verdict.margins, margin))
    if kind == "official":
        return replace(scene, verdict=replace(verdict, official=True, score=1234.5), summary=None)
    if kind == "invalid":
        # One of these lengths puts each dash at the end of a line.
        messages = [f"{'i ' * count}is 1.5e-05 on 2121-01-01" for count in range(50)] + ["x" * 200]
        violations = tuple(Finding(1438057, "format", message) for message in messages)
        verdict = replace(verdict, valid=False, violations=violations)
    rules = {"earth": (59396.0, 1.0000001, *scene.mission.problem.earth[2:]), "velocity_tolerance_m_s": 1e-5}
    mission = Mission(scene.mission.problem.model_copy(update=rules), scene.mission.catalogue)
    return replace(scene, name="folder" * 30, mission=mission, verdict=replace(verdict, score=987654321.0))


@pytest.mark.parametrize("kind", ["valid", "invalid", "official"])
def test_on_a_phone_no_number_breaks_and_nothing_scrolls_sideways(
    phone, paper_run, kind, tmp_path, monkeypatch
):
    solution = read_solution(paper_run.folder / "solution.txt")
    scene = Scene.of(solution, paper_run.plan._mission, paper_run.verdict, "run", paper_run.summary)
    with drawing():
        from gtoc11.dyson.report import page

        # The pictures and the view take seconds to draw. The test above has them.
        monkeypatch.setattr(page, "pictures", lambda _: [])
        monkeypatch.setattr(page.view, "scripts", lambda _: [])
        (tmp_path / "page.html").write_text(page.render_page(crowded(scene, kind)), encoding="utf-8")
    phone.get((tmp_path / "page.html").as_uri())
    numbers = phone.execute_script(NUMBERS)
    assert [number for number, lines in numbers if lines > 1] == []
    assert ["438057", 1] in numbers
    assert phone.execute_script(TOO_WIDE) == []


#: The direction from which the view is seen, two frames from now.
EYE = """const done = arguments[0], scene = document.getElementById("space")._fullLayout.scene._scene;
requestAnimationFrame(() => requestAnimationFrame(() => done(Object.values(scene.getCamera().eye))));"""
CENTRE = """const element = document.getElementById(arguments[0]);
element.scrollIntoView({block: "nearest"});
const box = element.getBoundingClientRect();
return [box.x + box.width / 2, box.y + box.height / 2];"""


def stroke(browser, pointer, target, pixels=0):
    """Presses the middle of an element, moves to the right and lets go, through the browser's own input."""
    x, y = browser.execute_script(CENTRE, target)
    moves = [("touchMove", "mouseMoved", x + step) for step in range(40, pixels + 1, 40)]
    for touch, mouse, at in [
        ("touchStart", "mousePressed", x),
        *moves,
        ("touchEnd", "mouseReleased", x + pixels),
    ]:
        if pointer == "touch":
            points = [] if touch == "touchEnd" else [{"x": at, "y": y}]
            browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": touch, "touchPoints": points})
            continue
        event = {"type": mouse, "x": at, "y": y, "button": "left", "clickCount": 1}
        if mouse == "mousePressed":
            browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved", "x": at, "y": y})
        browser.execute_cdp_cmd(
            "Input.dispatchMouseEvent", event | {"buttons": int(mouse != "mouseReleased")}
        )


@pytest.mark.parametrize("pointer", ["mouse", "touch"])
def test_the_view_turns_while_it_plays_and_keeps_a_turn(phone, priced_run, pointer):
    def eye():
        return np.array(phone.execute_async_script(EYE))

    def press_play(becomes):
        stroke(phone, pointer, "play")
        WebDriverWait(phone, 60, 0.05).until(lambda _: phone.find_element("id", "play").text == becomes)

    def day():
        return float(phone.find_element("id", "date").get_property("value"))

    phone.get((priced_run.folder / "report.html").as_uri())
    phone.execute_script(DRAG, 0)
    first = eye()
    stroke(phone, pointer, "space", 80)
    turned = eye()
    at_rest = np.linalg.norm(turned - first)
    assert at_rest > 0.3

    press_play("Pause")
    assert eye() == pytest.approx(turned, abs=1e-3)
    before = day()
    stroke(phone, pointer, "space", 80)
    again = eye()
    assert day() > before
    assert np.linalg.norm(again - turned) == pytest.approx(at_rest, rel=0.1)

    press_play("Play")
    Select(phone.find_element("id", "pick")).select_by_visible_text("Ship 2")
    assert eye() == pytest.approx(again, abs=1e-3)
    phone.execute_script("document.querySelector('[data-attr=resetLastSave]').click()")
    phone.execute_script(DRAG, 100)
    assert eye() == pytest.approx(first, abs=1e-3)
