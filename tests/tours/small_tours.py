"""Problems of few asteroids, and their best tours by enumeration. The benchmarks use them too."""

import itertools

import gtoc11
import numpy as np

START = 60000.0
EARTH = (START, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def near_earth(count, seed, spread_deg=180):
    random = np.random.default_rng(seed)
    a, e, i = random.uniform((0.9, 0, 0), (1.4, 0.25, 6), (count, 3)).T
    node, argument = random.uniform(0, 360, (2, count))
    anomaly = random.uniform(-spread_deg, spread_deg, count) - node - argument
    columns = np.arange(count) + 1, np.full(count, START), a, e, i, node, argument, anomaly, np.ones(count)
    return gtoc11.Catalogue(np.transpose(columns))


def earth_of(elements):
    if elements is None:
        return lambda mjd: gtoc11.planet_state("earth", mjd)
    return lambda mjd: gtoc11.Catalogue([[1, *elements, 1]]).state(1, mjd)


def enumerated(catalogue, values, limits, step):
    """The most value of any fleet whose launches and flybys lie on a grid of epochs."""
    first, last = limits["launch"]
    epochs = np.arange(first, last + limits["days"] + 1e-9, step)
    count = len(catalogue)
    r, v = (x.reshape(-1, 3) for x in catalogue.state(catalogue.ids, epochs[:, None]))
    when, bit = np.repeat(epochs, count), np.tile(1 << np.arange(count), len(epochs))
    limit, budget = limits.get("flyby_speed_km_s") or 1e4, limits["delta_v_km_s"]
    launches = epochs[epochs <= last]
    # The tours of one length: their launch, last vertex, arriving velocity, Δv and set of asteroids.
    launch, at, (position, velocity) = launches, None, earth_of(limits["earth"])(launches)
    spent, visited, sets = np.zeros(len(launch)), np.zeros(len(launch), int), set()
    while len(launch):
        now = launch if at is None else when[at]
        tour, to = np.nonzero(
            (when > now[:, None]) & (when <= launch[:, None] + limits["days"]) & (visited[:, None] & bit == 0)
        )
        leaving, arriving = gtoc11.lambert(position[tour], r[to], (when[to] - now[tour]) * gtoc11.DAY)
        if at is None:
            cost = (np.linalg.norm(leaving - velocity[tour], axis=1) - limits["launch_speed_km_s"]).clip(
                min=0
            )
        else:
            cost = np.linalg.norm(
                gtoc11.flyby_impulses(velocity[tour], leaving, v[at[tour]], limit), axis=-1
            ).sum(axis=0)
        kept = spent[tour] + cost <= budget
        tour, at, velocity = tour[kept], to[kept], arriving[kept]
        launch, position, spent, visited = (
            launch[tour],
            r[at],
            spent[tour] + cost[kept],
            visited[tour] | bit[at],
        )
        sets |= set(visited[spent + np.linalg.norm(velocity - v[at], axis=1) - limit <= budget].tolist())
    unions = {0}
    for _ in range(limits.get("ships", 1)):
        unions |= {a | b for a, b in itertools.product(unions, sets) if not a & b}
    return max(sum(values[k] for k in range(count) if union >> k & 1) for union in unions)


def small_problem(seed, count=8):
    random = np.random.default_rng(seed)
    limits = {
        "launch": (START, START + random.choice([0, 60, 200])),
        "days": random.choice([400, 600]),
        "delta_v_km_s": random.uniform(2, 8),
        "launch_speed_km_s": random.choice([0, 3]),
        "flyby_speed_km_s": [None, 4.0][seed % 2],
        "ships": 1 + (seed % 3 == 0),
        "min_sun_distance_au": 0,
        "earth": EARTH,
    }
    values = np.ones(count) if seed % 4 == 1 else random.lognormal(0, 1, count)
    is_spread = seed % 5 == 2
    limits["delta_v_km_s"] *= 2 if is_spread else 1
    return near_earth(count, seed, spread_deg=180 if is_spread else 30), values, limits


def belt_value(seed, count, effort="quick", size=40):
    """What the search finds among the first so many of a random belt's asteroids; zero if nothing."""
    random = np.random.default_rng(seed)
    elements = random.uniform([2.1, 0, 0, 0, 0, 0], [3.1, 0.2, 10, 360, 360, 360], (size, 6))
    rows = np.column_stack([np.arange(size) + 1, np.full(size, 62502.0), elements, np.ones(size)])
    values = random.lognormal(0, 1, size).round(2)
    limits = {"launch": ("2031-01-01", "2031-03-01"), "days": 2000, "delta_v_km_s": 8, "launch_speed_km_s": 6}
    try:
        return gtoc11.find_tours(
            gtoc11.Catalogue(rows[:count]), values[:count], effort=effort, **limits
        ).values[0]
    except gtoc11.NoSolutionError:
        return 0.0
