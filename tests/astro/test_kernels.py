"""The two-body kernels, against published examples and scipy."""

import gtoc11
import numpy as np
import pytest
from gtoc11 import AU, DAY, MU_SUN, _core
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import minimize


def integrated(r, v, seconds, mu=1.0):
    def rates(_, y):
        return np.r_[y[3:], -mu * y[:3] / norm(y[:3]) ** 3]

    end = solve_ivp(rates, (0, seconds), np.r_[r, v], "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
    return end[:3], end[3:]


def test_lambert_gives_curtis_example_5_2():
    v1, v2 = gtoc11.lambert([5000, 10000, 2100], [-14600, 2500, 7000], 3600, mu=398600)
    assert_allclose(v1, [-5.9925, 1.9254, 3.2456], atol=5e-5)
    assert_allclose(v2, [-3.3125, -4.1966, -0.38529], atol=5e-5)


def test_propagate_gives_vallado_example_2_4():
    r, v = gtoc11.propagate(
        [1131.340, -2282.343, 6672.423], [-5.64305, 4.30333, 2.42879], 2400, mu=398600.4418
    )
    assert_allclose(r, [-4219.7527, 4363.0292, -3958.7666], atol=1e-4)
    assert_allclose(v, [3.689866, -1.916735, -6.112511], atol=1e-6)


@pytest.mark.parametrize("speed", [0.5, 1.0, 1.3, 2**0.5, 1.5, 4.0])
@pytest.mark.parametrize("seconds", [-7.0, 0.3, 12.0])
def test_propagate_follows_scipy_on_every_conic(speed, seconds):
    r, v = np.array([0.6, 0.0, 0.8]), speed * np.array([0.28, 0.96, 0.0])
    assert_allclose(gtoc11.propagate(r, v, seconds, mu=1), integrated(r, v, seconds), atol=2e-9)


@pytest.mark.parametrize("prograde", [True, False])
@pytest.mark.parametrize("revolutions", [0, 1, 3])
def test_both_lambert_branches_arrive_under_scipy(prograde, revolutions):
    r1, r2 = np.array([1.0, 0.1, 0.2]), np.array([-0.4, 1.3, -0.3])
    arcs = [gtoc11.lambert(r1, r2, 30, 1, revolutions, prograde, branch) for branch in ("left", "right")]
    for v1, v2 in arcs:
        assert_allclose(integrated(r1, v1, 30), (r2, v2), atol=1e-8)
        assert (np.cross(r1, v1)[2] > 0) == prograde
    assert np.allclose(*arcs) == (revolutions == 0)


def test_equinoctial_elements_follow_their_definition():
    a, e, (i, node, argp) = 2.5, 0.2, np.radians([10, 40, 70])
    r, v = gtoc11.Catalogue([[1, 60000, a, e, 10, 40, 70, 0, 1]]).state(1, 60000)
    periapsis, tilt = node + argp, np.tan(i / 2)
    expected = [
        a * (1 - e * e) * AU,
        e * np.cos(periapsis),
        e * np.sin(periapsis),
        tilt * np.cos(node),
        tilt * np.sin(node),
        periapsis,
    ]
    assert_allclose(gtoc11.to_equinoctial(r, v), expected, rtol=1e-13)
    assert_allclose(gtoc11.from_equinoctial(expected), (r, v), rtol=1e-13)


def test_flyby_impulses_are_as_cheap_as_scipy_finds():
    v_in, v_out, body = np.random.default_rng(0).normal(size=(3, 40, 3)) * 2
    first, second = gtoc11.flyby_impulses(v_in, v_out, body)
    assert_allclose(v_in + first + second, v_out, atol=1e-14)
    assert (norm(v_in + first - body, axis=1) <= 2 + 1e-14).all()
    for a, b, cost in zip(v_in - body, v_out - body, norm(first, axis=1) + norm(second, axis=1), strict=True):
        inside = {"type": "ineq", "fun": lambda x: 4 - x @ x}
        found = minimize(
            lambda x, a, b: norm(x - a) + norm(b - x), np.zeros(3), (a, b), constraints=inside, tol=1e-12
        )
        assert cost == pytest.approx(found.fun, abs=1e-5)


@pytest.mark.parametrize("tilt", [0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7])
def test_flyby_velocities_on_one_line_brake_along_it_to_the_limit(tilt):
    random = np.random.default_rng(0)
    line, aside, body = random.normal(size=(3, 500, 3))
    line /= norm(line, axis=1, keepdims=True)
    speeds = random.uniform(1.5, 9, (2, 500, 1))
    v_in, v_out = body + speeds[0] * line, body + speeds[1] * (line + tilt * aside)
    first, second = gtoc11.flyby_impulses(v_in, v_out, body, 1.5)
    assert_allclose(norm(v_in + first - body, axis=1), 1.5, rtol=1e-13)
    assert_allclose(
        norm(first, axis=1) + norm(second, axis=1), speeds.sum(axis=0)[:, 0] - 3, atol=1e-11 + 50 * tilt
    )


@pytest.fixture
def instruction_sets():
    yield _core.instruction_sets()
    _core.use_instruction_set(_core.instruction_sets()[0])


def test_every_instruction_set_agrees_with_the_scalar_fallback(belt, instruction_sets):
    seconds = np.random.default_rng(0).uniform(5, 900, 5001) * DAY
    results = {}
    for name in instruction_sets:
        _core.use_instruction_set(name)
        r, v = belt.state(belt.ids[:5001], 97000)
        arcs = gtoc11.lambert(r, r[::-1] + AU, seconds)
        results[name] = r, v, *arcs, *gtoc11.propagate(r, 1.4 * v, seconds, MU_SUN)
    for arrays in results.values():
        for found, expected in zip(arrays, results["scalar"], strict=True):
            assert (norm(found - expected, axis=1) < 1e-11 * norm(expected, axis=1)).all()


def test_a_row_does_not_depend_on_its_batch():
    r1, r2 = np.random.default_rng(1).normal(size=(2, 9000, 3))
    seconds = np.geomspace(1e-3, 1e3, 9000)
    for kernel in (gtoc11.lambert, gtoc11.propagate):
        batch = np.array(kernel(r1, r2, seconds, mu=1))
        for row in range(0, 9000, 97):
            assert (np.array(kernel(r1[row], r2[row], seconds[row], mu=1)) == batch[:, row]).all()
