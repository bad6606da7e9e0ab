"""Low-thrust arcs and minimum-time transfers, against scipy and a separate shooting code."""

import gtoc11
import numpy as np
import pytest
from gtoc11 import _core
from gtoc11.model.mission import Mission
from gtoc11.model.settings import PaperSettings
from gtoc11.paper.pruning import prune
from gtoc11.records import Flyby, Question, Request, Window
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

RING = gtoc11.Ring(1.05, 0.85, 107.57, 0)
THRUST = 0.016863


def hamiltonian(x):
    """From Gauss's equations in equinoctial elements. The first axis is p, f, g, h, k, L and then λ."""
    p, f, g, h, k, longitude, lp, lf, lg, lh, lk, ll = x
    sin, cos = np.sin(longitude), np.cos(longitude)
    w, z = 1 + f * cos + g * sin, h * sin - k * cos
    radial = lf * sin - lg * cos
    transverse = (2 * p * lp + lf * ((w + 1) * cos + f) + lg * ((w + 1) * sin + g)) / w
    normal = (z * (lg * f - lf * g + ll) + (1 + h * h + k * k) * (lh * cos + lk * sin) / 2) / w
    return ll * w * w / p**1.5 - THRUST * np.sqrt(p * (radial**2 + transverse**2 + normal**2))


def flown_by_scipy(start):
    """Hamilton's equations by complex steps, in time, up to the final longitude."""

    def rates(_, x):
        gradient = hamiltonian(x[:, None] + 1e-30j * np.eye(12)).imag * 1e30
        return np.r_[gradient[6:], -gradient[:6]]

    def arrival(_, x):
        return x[5] - start[12]

    arrival.terminal = True
    path = solve_ivp(rates, (0, 100), start[:12], "DOP853", events=arrival, rtol=1e-13, atol=1e-14)
    return np.r_[path.y[:5, -1], path.t[-1], path.y[6:, -1]]


def test_an_arc_and_its_jacobian_match_scipy():
    start = np.array([2.3, 0.1, -0.08, 0.02, -0.03, 0.7, 0.9, 0.2, -0.1, 0.3, -0.25, 0.01, 9.5])
    state, jacobian = np.empty(12), np.empty((12, 6))
    _core.thrust_arcs(start, THRUST, 1e-13, (state, jacobian))
    assert_allclose(state, flown_by_scipy(start), atol=2e-10)
    for column, nudge in enumerate(1e-5 * np.eye(13)[6:12]):
        difference = (flown_by_scipy(start + nudge) - flown_by_scipy(start - nudge)) / 2e-5
        assert_allclose(jacobian[:, column], difference, rtol=1e-5, atol=1e-5)


def test_minimum_times_match_the_reference(official, shared):
    for asteroid, departure, days in np.loadtxt(
        shared / "data" / "min_time_transfers.csv", delimiter=",", skiprows=1
    ):
        assert gtoc11.min_time_transfer(official, int(asteroid), departure, RING).days == pytest.approx(
            days, abs=0.01
        )


def converged_share(catalogue, ids):
    questions = [Question(asteroid, 96000.0 + asteroid % 2000, None) for asteroid in ids.tolist()]
    answers = Mission(gtoc11.Problem(), catalogue).transfers_to(RING).minimum_time(questions)
    return 1 - answers.count(None) / len(answers)


def test_the_whole_pruned_catalogue_converges(official):
    ids = prune(Mission(gtoc11.Problem(), official), PaperSettings())
    assert len(ids) == 6716
    assert converged_share(official, ids) >= 0.995


@pytest.mark.parametrize(
    ("column", "low", "high"), [(3, 0.3, 0.5), (4, 12, 20)], ids=["eccentric", "inclined"]
)
def test_hard_orbits_converge(belt, column, low, high):
    values = belt.table[:, column]
    assert converged_share(belt, belt.ids[(low < values) & (values < high)][:96]) == 1


def test_a_circular_transfer_takes_about_edelbaums_time():
    catalogue = gtoc11.Catalogue([[1, 96000, 2.0, 0, 0, 0, 0, 0, 1e14]])
    slow = gtoc11.Problem(thrust_m_s2=1e-5)
    days = gtoc11.min_time_transfer(catalogue, 1, 96000, gtoc11.Ring(1.0), problem=slow).days
    delta_v = (gtoc11.MU_SUN / gtoc11.AU) ** 0.5 * (1 - 0.5**0.5)
    assert days == pytest.approx(delta_v / 1e-8 / gtoc11.DAY, rel=0.005)


def test_the_table_agrees_with_exact_rendezvous(belt):
    mission = Mission(gtoc11.Problem(), belt)
    transfers, ids = mission.transfers_to(RING), prune(mission, PaperSettings())[:12].tolist()
    table, failed, _ = transfers.table([Flyby(asteroid, 97000.0) for asteroid in ids], 16, None)
    assert failed == 0
    assert {(row.asteroid, row.station) for row in table} == {(a, s) for a in ids for s in range(1, 13)}
    assert min(row.departure for row in table) >= 97030
    exact = transfers.refine([Request(row, 97030.0, Window(0.0, 2e5)) for row in table])
    errors = [abs(found.arrival - row.arrival) for row, found in zip(table, exact, strict=True)]
    assert np.median(errors) < 0.1
    assert max(errors) < 3
    for row in table[::150]:
        free = gtoc11.min_time_transfer(belt, row.asteroid, row.departure, RING)
        met = gtoc11.min_time_transfer(belt, row.asteroid, row.departure, RING, row.station)
        assert free.days <= met.days < free.days + 0.5


def test_no_station_is_reached_sooner_than_the_free_phase(belt):
    asteroid = int(prune(Mission(gtoc11.Problem(), belt), PaperSettings())[0])
    free = gtoc11.min_time_transfer(belt, asteroid, 97000, RING).days
    days = [gtoc11.min_time_transfer(belt, asteroid, 97000, RING, station).days for station in range(1, 13)]
    # Waiting on the ring gains no phase, but the worst station costs less than the ring's period.
    assert free < min(days) < free + 30
    assert max(days) < free + 393
