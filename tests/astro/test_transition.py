"""The state transition matrix, against scipy's integration of the variational equations."""

import gtoc11
import numpy as np
import pytest
from scipy.integrate import solve_ivp

SYMPLECTIC = np.kron([[0, 1], [-1, 0]], np.eye(3))
#: With μ = 1: a start's velocity at (1, 0, 0), and the time.
CONICS = {
    "circle": ([0, 1, 0], 2.0),
    "many turns, backwards": ([0.2, 0.9, 0.3], -40.0),
    "almost no time": ([0.2, 0.9, 0.3], 1e-9),
    "parabola": ([1, 0, 1], 30.0),
    "nearly a parabola": ([-1, 1 - 1e-9, 0], 5.0),
    "hyperbola": ([-1, 2, 0.5], 50.0),
    "straight out": ([1.1, 0, 0], 2.0),
    "a fast fall": ([-30, 0.5, 0.1], 0.06),
}


def integrated(velocity, time):
    def rates(_, y):
        r, matrix = y[:3], y[6:].reshape(6, 6)
        radius = np.linalg.norm(r)
        gradient = (3 * np.outer(r, r) / radius**2 - np.eye(3)) / radius**3
        return np.concatenate([y[3:6], -r / radius**3, matrix[3:].ravel(), (gradient @ matrix[:3]).ravel()])

    start = [1, 0, 0, *velocity, *np.eye(6).ravel()]
    return solve_ivp(rates, (0, time), start, "DOP853", rtol=1e-13, atol=1e-14).y[6:, -1].reshape(6, 6)


@pytest.mark.parametrize("conic", CONICS)
def test_it_solves_the_variational_equations_in_any_units(conic):
    (velocity, time), speed = CONICS[conic], (gtoc11.MU_SUN / gtoc11.AU) ** 0.5
    *_, matrix = gtoc11.propagate(
        [gtoc11.AU, 0, 0], speed * np.array(velocity), time * gtoc11.AU / speed, stm=True
    )
    units, expected = np.repeat([gtoc11.AU, speed], 3), integrated(velocity, time)
    assert abs(matrix * units / units[:, None] - expected).max() < 1e-9 * abs(expected).max()


def test_a_batch_is_symplectic_and_has_the_plain_states():
    random = np.random.default_rng(0)
    r, v, time = random.normal(size=(2, 3000, 3)), random.normal(size=(3000, 3)), random.normal(0, 5, (2, 1))
    *states, matrices = gtoc11.propagate(r, v, time, 1.0, stm=True)
    assert np.array_equal(states, gtoc11.propagate(r, v, time, 1.0))
    errors = abs(matrices.mT @ SYMPLECTIC @ matrices - SYMPLECTIC).max(axis=(2, 3))
    assert (errors < 1e-10 * abs(matrices).max(axis=(2, 3)) ** 2).all()


def test_a_bad_row_is_named_or_masked():
    arguments = [[1, 0, 0], [0, 0, 0]], [0, 1, 0], 0.0, 1.0
    *_, matrices, good = gtoc11.propagate(*arguments, stm=True, mask=True)
    assert (good.tolist(), matrices.tolist()) == (
        [True, False],
        [np.eye(6).tolist(), np.zeros((6, 6)).tolist()],
    )
    with pytest.raises(gtoc11.Gtoc11Error, match="row 1"):
        gtoc11.propagate(*arguments, stm=True)
