"""The fleet's choice of one route a ship from the pool, so that no two ships share an asteroid."""

import numpy as np

from gtoc11.support.workers import seeds
from gtoc11.tours.pool import Pool
from gtoc11.tours.records import Choice, Negotiation
from gtoc11.tours.space import BARRED, Penalties, Routes


def choose_in_turn(pool: Pool, routes: Routes, random: np.random.Generator) -> Routes:
    """Each ship takes the best route that the others leave: a negotiation with no sweeps or rebuilds."""
    (choice,) = pool.network().negotiate(routes, pool.space.no_penalties(), [Negotiation()], seeds(random, 1))
    return choice.routes


def rebuild(pool: Pool, routes: Routes, multipliers: Penalties, random: np.random.Generator) -> Routes:
    """Takes a few ships out and puts them back, again and again. It keeps the better of two attempts."""
    negotiations = [pool.space.tuning.rebuilding] * 2
    attempts = pool.network().negotiate(routes, multipliers, negotiations, seeds(random, 2))
    return max(attempts, key=lambda choice: choice.gain_km_s).routes


def negotiate(
    pool: Pool, routes: Routes, multipliers: Penalties, sweeps: int, random: np.random.Generator
) -> Choice:
    """The best of two rebuilds and two negotiations, with the mean multipliers of the negotiations.

    In each sweep of a negotiation every ship takes its best route. The multipliers rise on contested
    asteroids, and the sharing penalty grows. After the last sweep, other ships' asteroids are barred.
    """
    tuning = pool.space.tuning
    # Short and long attempts alternate, so that two threads get equal shares.
    negotiations = [tuning.rebuilding, tuning.negotiating._replace(sweeps=sweeps)] * 2
    # The rebuilds draw their seeds first. Another order would do as well, but change every seed's result.
    drawn = [seed for pair in zip(seeds(random, 2), seeds(random, 2), strict=True) for seed in pair]
    choices = pool.network().negotiate(routes, multipliers, negotiations, drawn)
    rebuilt = choices[::2]
    negotiated = choices[1::2]
    best = max(rebuilt + negotiated, key=lambda choice: choice.gain_km_s)
    return best._replace(
        multipliers=np.mean([choice.multipliers for choice in negotiated], axis=0),
        cut_short=sum(choice.cut_short for choice in choices),
    )


def variants(pool: Pool, routes: Routes, random: np.random.Generator) -> list[Routes]:
    """Fleets that differ from this one in the asteroids of one ship, each once."""
    space = pool.space
    ships = random.integers(len(routes), size=space.tuning.variants).tolist()

    def random_penalties(ship: int) -> Penalties:
        # The part that all asteroids share makes the route longer or shorter.
        common = random.uniform(-1, 1)
        scatter = random.uniform(0.3, 1) * random.standard_normal(space.asteroids)
        base = (space.tuning.variant_penalty_km_s * (common + scatter)).astype(np.float32)
        return space.penalties(base, routes, BARRED, exempt=[ship])

    found = pool.network().best_routes([random_penalties(ship) for ship in ships])
    by_asteroids: dict[tuple[int, ...], Routes] = {}
    for ship, route in zip(ships, found, strict=True):
        visited = space.grid.members(route)
        if visited and visited != space.grid.members(routes[ship]):
            by_asteroids[tuple(visited)] = [*routes[:ship], route, *routes[ship + 1 :]]
    return list(by_asteroids.values())
