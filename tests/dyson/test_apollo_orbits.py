"""The quickest transfers to the ring, from orbits that cross it and so have many extremals."""

import gtoc11
import numpy as np
import pytest

RING = gtoc11.Ring(1.1, 1, 95, 0)
#: Above the solver's error, and far below the gap between two extremals.
TOLERANCE_DAYS = 1e-3
ORBITS = 4


def apollos(random):
    """An Apollo has an axis above 1 AU, and a perihelion below the Earth's aphelion."""
    axis, perihelion = random.uniform(1.05, 2.8, ORBITS), random.uniform(0.1, 1.017, ORBITS)
    shape = axis, 1 - perihelion / axis, random.uniform(0, 65, ORBITS)
    ids, epochs, masses = np.arange(ORBITS) + 1, np.full(ORBITS, 60600), np.full(ORBITS, 1e12)
    return gtoc11.Catalogue(
        np.column_stack([ids, epochs, *shape, *random.uniform(0, 360, (3, ORBITS)), masses])
    )


@pytest.mark.parametrize("seed", range(2))
def test_the_ring_is_never_reached_later_than_a_station(seed):
    random = np.random.default_rng(seed)
    catalogue = apollos(random)
    asked = catalogue, catalogue.ids[:, None], random.integers(96000, 99000, (ORBITS, 1)), RING
    ring = gtoc11.min_time_transfer(*asked).days
    stations, good = gtoc11.min_time_transfer(*asked, np.arange(1, 13), mask=True)
    assert good.mean() > 0.9
    lead = np.where(good, ring - stations.days, 0).max(axis=1)
    assert lead.max() <= TOLERANCE_DAYS, f"asteroids {catalogue.ids[lead > TOLERANCE_DAYS]}"
