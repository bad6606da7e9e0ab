"""Low-thrust arcs and minimum-time transfers, against scipy and a separate shooting code."""

import gtoc11
import numpy as np
import pytest
from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.paper.pruning import prune
from gtoc11.dyson.records import Question, Request, Window
from gtoc11.tours.records import Flyby
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

RING = gtoc11.Ring(1.05, 0.85, 107.57, 0)
THRUST = 1e-7 * gtoc11.AU**2 / gtoc11.MU_SUN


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
    answers, _ = Mission(gtoc11.Problem(), catalogue).transfers_to(RING).minimum_time(questions)
    return 1 - answers.count(None) / len(answers)


def test_the_whole_pruned_catalogue_converges(official):
    ids = prune(Mission(gtoc11.Problem(), official), PaperSettings(pruning="bounds"))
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


LG6 = 54800, 0.917369681333, 0.111128707891, 2.830919257228, 72.570858666, 8.089670403, 54.990537680
UA202 = 54800, 1.032725759314, 0.068786392762, 0.264597559800, 21.101512018, 300.730898767, 96.412302864


@pytest.mark.parametrize(
    ("elements", "departure", "ring", "station", "days"),
    [
        (LG6, 97330, (1.1, 1, 95), 12, 704.30),
        (UA202, 99476, (1,), 7, 266.86),
        ((95739, 1, 0, 0, 0, 0, 100), 97000, (1,), None, 0),
    ],
    ids=["2000 LG6", "2008 UA202", "on the ring"],
)
def test_an_orbit_near_the_ring_gets_its_quickest_transfer(elements, departure, ring, station, days):
    asteroid = gtoc11.Catalogue([[1, *elements, 1e14]])
    transfer = gtoc11.min_time_transfer(asteroid, 1, departure, gtoc11.Ring(*ring), station)
    assert transfer.days == pytest.approx(days, abs=0.01)


def test_a_steep_trojan_has_a_transfer_that_is_not_feasible():
    trojan = gtoc11.Catalogue([[1, 46639.78024, 5.20821, 0.09419, 52.0282, 217.633, 186.85746, 0, 1e14]])
    transfer = gtoc11.min_time_transfer(trojan, 1, 97000, gtoc11.Ring(1.1, 1, 95, 0))
    assert (transfer.feasible, transfer.mass_kg, transfer.days > 1929) == (False, 0, True)


def near_earth(count, seed):
    """A third hug the ring, a third cross it, and a third are eccentric or steep; the first is on it."""
    random, third = np.random.default_rng(seed), np.arange(count) % 3
    low = np.array([[1.0, 0, 0], [0.7, 0.05, 0], [0.9, 0.3, 0]])[third]
    high = np.array([[1.15, 0.1, 3], [1.6, 0.4, 10], [2.5, 0.6, 25]])[third]
    elements = np.hstack([random.uniform(low, high), random.uniform(0, 360, (count, 3))])
    elements[0, :4] = RING.radius_au, 0, RING.inclination_deg, RING.raan_deg
    return gtoc11.Catalogue([[number, 59396, *row, 1e14] for number, row in enumerate(elements, 1)])


def test_near_earth_transfers_converge_arrive_and_never_gain_by_starting_later():
    catalogue, unit = near_earth(300, 0), (gtoc11.AU**3 / gtoc11.MU_SUN) ** 0.5 / gtoc11.DAY
    ids, stations = catalogue.ids, 1 + catalogue.ids % 12
    met = gtoc11.min_time_transfer(catalogue, ids, [[97000], [97040]], RING, stations)
    free = gtoc11.min_time_transfer(catalogue, ids[:90], [[97000], [97040]], RING)
    for transfers in (met, free):
        assert (np.diff(transfers.arrival_mjd, axis=0) > -1e-3).all()
    assert (free.days < met.days[:, :90] + 1e-3).all()

    def elements(bodies, mjd):
        return (gtoc11.to_equinoctial(*bodies.state(ids, mjd)) / [gtoc11.AU, 1, 1, 1, 1, 1]).T

    def rates(_, flat):
        gradient = hamiltonian(flat.reshape(12, 1, -1) + 1e-30j * np.eye(12)[..., None]).imag * 1e30
        return (np.r_[gradient[6:], -gradient[:6]] * met.days[0] / unit).ravel()

    start = np.r_[elements(catalogue, 97000), met.costates[0].T]
    end = solve_ivp(rates, (0, 1), start.ravel(), "DOP853", t_eval=[1], rtol=1e-9, atol=1e-9).y.reshape(
        12, -1
    )
    ring = [[1, 95739, 1.05, 0, 0.85, 107.57, 0, 0, 0]] * np.ones((300, 1))
    ring[:, 0], ring[:, 7] = ids, 30 * (stations - 1)
    miss = end[:6] - elements(gtoc11.Catalogue(ring), met.arrival_mjd[0])
    miss[5] = np.sin(miss[5] / 2)
    assert abs(miss).max() < 1e-4


def test_a_batch_gives_what_its_rows_do_and_masks_the_rest(belt):
    departures = np.ma.masked_invalid([97000, np.nan, 97500])
    batch, good = gtoc11.min_time_transfer(belt, [[7], [9]], departures, RING, 3, mask=True)
    assert good.tolist() == [[True, False, True]] * 2
    assert (batch.costates.shape, batch.days[0, 1], batch.feasible[0, 1]) == ((2, 3, 6), 0, False)
    one = gtoc11.min_time_transfer(belt, 9, 97500, RING, 3)
    assert (one.days, one.violations, one.feasible) == (
        batch.days[1, 2],
        batch.violations[1, 2],
        batch.feasible[1, 2],
    )
    assert gtoc11.min_time_transfer(belt, np.zeros(0, int), 97000, RING).costates.shape == (0, 6)
    with pytest.raises(gtoc11.InputError, match="Julian"):
        gtoc11.min_time_transfer(belt, [7, 9], [97000, 2497000.5], RING)


def test_the_papers_epoch_search_keeps_from_the_sun(belt):
    def delta_v(limit):
        mission = Mission(gtoc11.Problem(min_sun_distance_au=limit), belt)
        return mission.paper_tours.simplified_delta_v([7], np.array([96014.0, 96400.0]))[0]

    assert delta_v(0.4) < delta_v(1.2) == np.inf
