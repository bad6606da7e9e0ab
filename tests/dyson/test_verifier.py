"""Each rule from both sides: by changing a valid file, or by moving the rule across the file's figure."""

import json
from dataclasses import replace

import gtoc11
import numpy as np
import pytest
from gtoc11 import AU, DAY, MU_SUN, _core
from gtoc11.dyson.formats.plan import read_plan
from gtoc11.dyson.formats.solution import SolutionFile, read_solution, render_solution
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.stages.check import check
from scipy.integrate import solve_ivp

EMPTY = "".join(f"{ship} 0 0\n" for ship in range(1, 11)) + "1.1 0 0 0\n1\n"


@pytest.fixture(scope="module")
def valid(request):
    """The stored plan's mission and plan, and its file as lists of fields."""
    stored = read_plan(request.path.parents[1] / "fixtures" / "v1" / "priced" / "plan.json")
    mission = Mission(stored.problem, gtoc11.Catalogue.synthetic(20_000))
    return (
        mission,
        stored.plan,
        [line.split() for line in render_solution(stored.plan, mission).decode().splitlines()],
    )


@pytest.fixture
def lines(valid):
    return [list(line) for line in valid[2]]


@pytest.fixture
def judge(valid):
    def verdict(lines, catalogue=valid[0].catalogue, **rules):
        mission = Mission(gtoc11.Problem(**valid[0].problem.model_dump() | rules), catalogue)
        return check(
            SolutionFile(_core.Solution("\n".join(" ".join(map(str, line)) for line in lines))), mission
        )

    return verdict


def broken(verdict):
    assert verdict.valid == (not verdict.violations) == (verdict.score > 0 or not verdict.violations)
    return {found.rule for found in verdict.violations}


def headers(lines):
    """The places of the transfers' headers."""
    return [place for place, line in enumerate(lines) if len(line) == 3][1:]


def first_flyby(lines):
    return next(place for place, line in enumerate(lines) if len(line) == 11 and float(line[10]) > 0)


def nudge(line, column, change):
    line[column] = repr(float(line[column]) + change)


def test_the_score_is_the_problems_formula(lines, judge):
    ring = next(place for place, line in enumerate(lines) if len(line) == 4)
    delta_v = sum(np.linalg.norm(np.array(line[7:10], float)) for line in lines[1:ring] if line[10] == "0")
    masses = [
        sum(float(lines[at + int(lines[at][2])][10]) for at in headers(lines) if lines[at][1] == station)
        for station in "12"
    ]
    assert judge(lines).score == pytest.approx(
        1e-10 * min(masses) / float(lines[ring][0]) ** 2 / (1 + delta_v / 50) ** 2, rel=1e-12
    )


@pytest.mark.parametrize(
    ("rule", "setting", "strictness"),
    [
        ("launch excess speed (km/s)", "launch_speed_km_s", -1e-7),
        ("flyby speed (km/s)", "flyby_speed_km_s", -1e-7),
        ("wait after the flyby (days)", "wait_days", 0.01),
        ("gap between stations (days)", "gap_days", 0.01),
        ("ring radius (AU)", "min_ring_au", 1e-9),
        ("earliest epoch (MJD)", "start", 1e-7),
        ("latest epoch (MJD)", "end", -1e-7),
        ("ship's distance from the Sun (AU)", "min_sun_distance_au", 1e-9),
        ("asteroid's distance from the Sun (AU)", "min_sun_distance_au", 1e-9),
    ],
)
def test_a_limit_holds_at_the_files_figure_and_breaks_just_past_it(rule, setting, strictness, lines, judge):
    worst = next(found for found in judge(lines).margins if found.rule == rule)
    assert rule not in broken(judge(lines, **{setting: worst.value}))
    found = [
        found
        for found in judge(lines, **{setting: worst.value + strictness}).violations
        if found.rule == rule
    ]
    assert replace(worst, limit=worst.value + strictness, message="", broken=True) in [
        replace(one, message="") for one in found
    ]


@pytest.mark.parametrize(
    ("rule", "place", "column", "inside", "outside"),
    [
        ("flyby distance (km)", first_flyby, 1, 0.99, 1.01),
        ("launch position error (km)", lambda _: 1, 3, 9.9, 10.1),
        ("launch velocity error (m/s)", lambda _: 1, 4, 0.99e-5, 1.01e-5),
        ("coast position error (km)", first_flyby, 2, 9.9, 10.1),
        ("activation position error (km)", lambda lines: headers(lines)[0] + 1, 1, 9.9, 10.1),
        ("activation velocity error (m/s)", lambda lines: headers(lines)[0] + 1, 5, 0.99e-5, 1.01e-5),
        ("step position error (km)", lambda lines: headers(lines)[0] + 50, 3, 9.9, 10.1),
        ("step velocity error (m/s)", lambda lines: headers(lines)[0] + 50, 6, 0.99e-5, 1.01e-5),
        ("whole arc position error (km)", lambda lines: headers(lines)[0] + 1, 4, 1e-10, 9e-6),
        ("arrival position error (km)", lambda _: -1, 1, 9.8, 10.2),
        ("arrival velocity error (m/s)", lambda _: -1, 4, 0.98e-5, 1.02e-5),
        ("arrival mass error (kg)", lambda _: -1, 10, 0.9, 1.1),
        ("no impulse at a flyby", first_flyby, 7, 0, 1e-12),
    ],
)
def test_a_tolerance_from_both_sides(rule, place, column, inside, outside, lines, judge):
    nudge(lines[place(lines)], column, inside)
    assert rule not in broken(judge(lines))
    nudge(lines[place(lines)], column, outside - inside)
    assert rule in broken(judge(lines))


@pytest.mark.parametrize(("days", "expected"), [(30, set()), (29.99, {"wait after the flyby (days)"})])
def test_a_wait_of_29_99_days(days, expected, valid, judge):
    """The first asteroid's flyby is moved to that long before its departure."""
    mission, plan, _ = valid
    moved = min(plan.transfers, key=lambda transfer: transfer.departure)
    launch, visit = (
        plan.tours[0][0],
        plan.tours[0][1]._replace(target=moved.asteroid, epoch=moved.departure - days, position=None),
    )
    text = render_solution(
        replace(plan, tours=((launch._replace(epoch=visit.epoch - 400), visit),), transfers=(moved,)),
        Mission(
            gtoc11.Problem(**mission.problem.model_dump() | {"min_sun_distance_au": 0.01}), mission.catalogue
        ),
    )
    assert (
        broken(judge([line.split() for line in text.decode().splitlines()], min_sun_distance_au=0.01))
        - {"earliest epoch (MJD)"}
        == expected
    )


@pytest.mark.parametrize(("factor", "expected"), [(1 + 9e-10, False), (1 + 1.1e-9, True), (0, True)])
def test_the_thrust_magnitude(factor, expected, lines, judge):
    lines[-9][7:10] = [repr(float(part) * factor) for part in lines[-9][7:10]]
    assert ("thrust magnitude error (relative)" in broken(judge(lines))) == expected


def test_steps_may_be_a_thousandth_too_long_as_in_the_accepted_example(lines, judge):
    longest = next(found.value for found in judge(lines).margins if found.rule == "step (days)")
    assert judge(lines, max_step_days=longest / 1.0009).valid
    assert broken(judge(lines, max_step_days=longest / 1.0011)) == {"step (days)"}


def test_epochs_of_15_digits_and_masses_that_fall_row_by_row_are_accepted(lines, judge):
    for at in headers(lines):
        for left, line in enumerate(reversed(lines[at + 1 : at + 1 + int(lines[at][2])])):
            line[0], line[10] = f"{float(line[0]):.15g}", repr(float(line[10]) + 5e10 * left)
    assert judge(lines).valid


def test_negative_mass_stated_or_computed(lines, valid, judge):
    longest = max(transfer.arrival - transfer.departure for transfer in valid[1].transfers) * DAY
    assert "arrival mass (kg)" not in broken(judge(lines, mass_loss_per_s=0.9999 / longest))
    assert "arrival mass (kg)" in broken(judge(lines, mass_loss_per_s=1.0001 / longest))
    lines[-5][10] = "-1"
    assert broken(judge(lines)) == {"stated mass (kg)"}


def lone_ship(rows):
    return [[1, len(rows), 0], *rows, [1.1, 0, 0, 0], [1]]


def earth(mjd):
    return gtoc11.Catalogue([[1, *gtoc11.Problem().earth, 0]]).state(1, mjd)


@pytest.mark.parametrize(("impulses", "expected"), [(4, set()), (5, {"impulses in a leg"})])
def test_a_fifth_impulse_counting_the_launch(impulses, expected, judge):
    rows = [
        [96000 + day, *np.concatenate(earth(96000 + day)), 0, 0, 0, 0 if day else -1]
        for day in range(impulses)
    ]
    assert broken(judge(lone_ship(rows))) == expected


@pytest.mark.parametrize(
    ("perihelion", "expected"), [(0.40001, set()), (0.39999, {"ship's distance from the Sun (AU)"})]
)
def test_the_suns_distance_between_rows(perihelion, expected, judge):
    r, v = earth(96000)
    radius, across = np.linalg.norm(r), np.cross(np.cross(r, v), r)
    axis = (radius + perihelion * AU) / 2
    slow = across / np.linalg.norm(across) * (MU_SUN * (2 / radius - 1 / axis)) ** 0.5
    rows = [
        [96000, *r, *v, 0, 0, 0, -1],
        [96000, *r, *v, *(slow - v), 0],
        [96200, *np.concatenate(gtoc11.propagate(r, slow, 200 * DAY)), 0, 0, 0, 0],
    ]
    assert broken(judge(lone_ship(rows))) == expected


def test_a_station_built_within_another_is_interleaved(lines, valid, judge):
    """With twice the stations, station 3 is where 2 was; and one more rename puts an arrival out of turn."""
    for at in headers(lines):
        lines[at][1] = 2 * int(lines[at][1]) - 1
    assert broken(judge(lines, stations=4)) == set()
    lines[headers(lines)[1]][1] += 1
    gaps = [
        found.value
        for found in judge(lines, stations=4).violations
        if found.rule == "gap between stations (days)"
    ]
    assert min(gaps) < 0


def visit_twice(lines):
    lines.insert(first_flyby(lines), lines[first_flyby(lines)])
    lines[0][2] = int(lines[0][2]) + 1


def drop_visit(lines):
    moved = lines[headers(lines)[0]][0]
    lines.remove(next(line for line in lines if line[10:] == [moved]))
    lines[0][2] = int(lines[0][2]) - 1


@pytest.mark.parametrize(
    ("damage", "rule"),
    [
        (visit_twice, "one visit"),
        (drop_visit, "visit before transfer"),
        (lambda lines: lines.extend(lines[headers(lines)[-1] :]), "one transfer"),
        (lambda lines: nudge(lines[0], 1, 1), "row count"),
        (lambda lines: nudge(lines[headers(lines)[0]], 2, -1), "row count"),
        (lambda lines: lines.pop(), "row count"),
        (lambda lines: lines.append(lines[-1]), "row count"),
        (lambda lines: lines[-1].pop(), "format"),
        (lambda lines: lines.__delitem__(slice(5, None)), "format"),
        (lambda lines: lines[-7].__setitem__(2, "NaN"), "format"),
        (lambda lines: lines[headers(lines)[0] - 1].__setitem__(0, 2), "format"),
        (lambda lines: lines[0].__setitem__(0, 2), "ship blocks"),
        (lambda lines: lines[headers(lines)[0]].__setitem__(1, 3), "known station"),
        (lambda lines: lines[first_flyby(lines)].__setitem__(10, 10**7), "known asteroid"),
        (lambda lines: lines[1].__setitem__(10, 0), "one launch"),
        (lambda lines: nudge(lines[-4], 0, -1.5), "rising epochs"),
    ],
)
def test_a_damaged_file_is_invalid_and_scores_nothing(damage, rule, lines, judge):
    damage(lines)
    verdict = judge(lines)
    assert rule in broken(verdict)
    assert verdict.score == 0


def test_every_violation_is_listed_with_line_value_and_limit(lines, judge):
    nudge(lines[first_flyby(lines)], 1, 3)
    nudge(lines[-1], 10, 40)
    found = [(one.line, round(one.value), one.limit) for one in judge(lines).violations]
    assert found == [(first_flyby(lines) + 1, 3, 1), (len(lines), 40, 1)]


def test_an_empty_fleet_is_valid_and_the_command_has_three_statuses(cli, tmp_path):
    (path := tmp_path / "empty.txt").write_text(EMPTY)
    verdict = json.loads(cli("verify", path, "--json").stdout)
    assert (verdict["valid"], verdict["score"], verdict["violations"]) == (True, 0, [])
    path.write_text(EMPTY.replace("1.1", "0.649"))
    assert (
        "line 11: ring radius (AU) is 0.649; the least allowed is 0.65"
        in cli("verify", path, status=1).stdout
    )
    assert "cannot be read" in cli("verify", tmp_path / "none", status=2).stderr


def test_a_file_in_another_spelling_scores_the_same_with_notes(lines, valid, judge, tmp_path):
    text = "# mine\n" + "\r\n".join(";".join(line).replace(".", ",").replace("e", "D") for line in lines)
    (path := tmp_path / "theirs.txt").write_bytes(text.encode("utf-16"))
    verdict = gtoc11.verify(path, valid[0].catalogue, {"problem": valid[0].problem.model_dump()})
    assert verdict.score == judge(lines).score
    notes = " ".join(map(str, verdict.format_notes))
    assert all(
        part in notes
        for part in ("utf-16", "line 1: a comment", "line 2: semicolons", "line 3: decimal commas", "Fortran")
    )


def notes_of(text, tmp_path):
    (path := tmp_path / "notes.txt").write_text(text)
    return [(note.line, note.message.partition(":")[0]) for note in read_solution(path).notes]


SKELETON = (
    "1 1 1\n96000.0 1e8 0 0 0 30 0 0 1 0 -1\n96100.0 1e8 0 0 0 30 0 0 0 0 81885\n1.0 0.0 0 0\n1\n"
    "7 2 1\n97000.0 1e8 0 0 0 30 0 1e-4 0 0 5.0\n8 3 1\n97000 1e8 0 0 0 30 0 1e-4 0 0 5e13\n9 4 0"
)


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("81885", "81885.0", 3),
        ("81885", "8.1885e4", 3),
        ("0 -1", "0 -1.", 2),
        ("1 1 1", "1.00 1 1", 1),
        ("\n1\n", "\n1.0\n", 5),
        ("7 2 1", "7 2 1e0", 6),
        ("8 3 1", "8 3 1.0", 8),
        ("9 4 0", "9 4 0.0", 10),
    ],
)
def test_a_real_number_where_an_integer_belongs_gets_a_note(old, new, line, tmp_path):
    assert notes_of(SKELETON, tmp_path) == []
    (real,) = set(new.split()) - set(old.split())
    assert notes_of(SKELETON.replace(old, new), tmp_path) == [(line, f"'{real}' where an integer belongs")]


@pytest.mark.parametrize("words", ["unexpected", "1 DONE", "2 3 end,done"])
def test_a_word_is_neither_a_fortran_exponent_nor_a_decimal_comma(words, tmp_path):
    assert notes_of(f"{SKELETON}\n{words}", tmp_path) == []
    assert notes_of(f"{SKELETON}\n{words}".replace("5e13", "5d13"), tmp_path) == [(9, "a Fortran exponent")]


def test_stepwise_thrust_closes_the_whole_arc(priced_run, belt, tmp_path):
    verdict = gtoc11.export(priced_run.folder, tmp_path / "held.txt", belt, thrust_type=0)
    assert verdict.score == pytest.approx(priced_run.score, rel=1e-4)
    text = (tmp_path / "held.txt").read_text()
    rows = _core.Solution(text).transfers()[0].rows
    state = rows[0, 1:7]

    def rates(_, y, thrust):
        return np.r_[y[3:], thrust / 1e3 - MU_SUN * y[:3] / np.linalg.norm(y[:3]) ** 3]

    for row, seconds in zip(rows, np.diff(rows[:, 0]) * DAY, strict=False):
        state = solve_ivp(
            rates, (0, seconds), state, "DOP853", args=[row[7:10]], first_step=seconds, rtol=1e-12
        ).y[:, -1]
    assert "\n0\n" in text
    assert np.linalg.norm(state[:3] - rows[-1, 1:4]) < 1
    assert np.linalg.norm(state[3:] - rows[-1, 4:7]) < 1e-6
