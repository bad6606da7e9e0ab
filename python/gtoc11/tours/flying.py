"""Flying a tour whose bodies and order are given."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from gtoc11 import _core
from gtoc11.astro.catalogue import ephemerides_of, names_by_id
from gtoc11.errors import ConvergenceError, InputError, NoSolutionError
from gtoc11.lowthrust.flight import Flight
from gtoc11.lowthrust.spacecraft import Spacecraft, first_mass_kg, full_thrust_n, solver_numbers
from gtoc11.tours.records import DailyStates, Flown, Limits, Terms, Waypoint
from gtoc11.tours.request import Request
from gtoc11.tours.targets import Targets
from gtoc11.tours.waypoints import LAUNCH, Tour, Tours, as_tours

#: No flight burns more than this share of the first mass; `MAX_BURNT` in rust/thrust/src/model/engine.rs.
_MAX_BURNT = 0.99
#: A first guess is moved so far inside its limits (days), and gives each leg at least so long.
_INSIDE_DAYS = 0.01
_SHORTEST_LEG_DAYS = 1.0
#: An error names the legs that lack at least this share of what the worst one does, up to so many.
_NAMED_LACK = 0.05
_NAMED_LEGS = 3

#: A flight; or the km/s that each leg lacks; or a rough figure for one that lacks far more; or a failure.
Attempt = Flown | list[float] | dict[int, float] | None


def budget_km_s(request: Request) -> float:
    """The Δv that a ship may spend, by its propellant and by the limit on it."""
    if request.craft is None:
        return request.limits.delta_v_km_s
    _, exhaust_km_s, mass_kg, dry_mass_kg, *_ = solver_numbers(request.craft).tolist()
    by_propellant: float = -exhaust_km_s * math.log(max(dry_mass_kg / mass_kg, 1 - _MAX_BURNT))
    return min(request.limits.delta_v_km_s, by_propellant)


def world_of(request: Request, last_mjd: float) -> _core.Tours:
    """The bodies, with the Earth for as long as a tour that ends by this date may meet it."""
    limits = request.limits
    if limits.earth is not None or limits.finish != "earth":
        return request.flights
    first = limits.launch[0]
    states = np.hstack(request.earth_state(first + np.arange(math.ceil(last_mjd - first) + 2)))
    earth = DailyStates(first, states.tolist())
    return _core.Tours(ephemerides_of(request.catalogue), limits.between(*limits.launch), earth)


def mission_of(
    request: Request, world: _core.Tours, within: Limits, values: _core.Values | None
) -> _core.Mission:
    limits = request.limits
    terms = Terms(
        stay_days=limits.stay_days,
        start=limits.start if isinstance(limits.start, int) else {"earth": LAUNCH, "any": None}[limits.start],
        ends_in_rendezvous=limits.finish == "rendezvous",
        home_speed_km_s=limits.arrival_speed_km_s if limits.finish == "earth" else None,
        delta_v_km_s=budget_km_s(request),
        craft=None if request.craft is None else solver_numbers(request.craft).tolist(),
    )
    return _core.Mission(world.under(within), terms, values)


def _mission_for(request: Request, tours: Tours, keeps_values: bool = False) -> _core.Mission:
    """A tour may end later than it does by as long as it takes, if no limit forbids that."""
    within = request.limits.between(*request.limits.launch)
    stay = request.limits.stay_days or 0
    horizon = max(2 * (tour[-1].epoch + stay) - tour[0].epoch for tour in tours)
    within = within._replace(last_flyby=min(within.last_flyby, horizon))
    values = Targets.of(request).values if keeps_values and callable(request.valuation.given) else None
    return mission_of(request, world_of(request, within.last_flyby), within, values)


def with_impulses(mission: _core.Mission, tours: Tours) -> list[Flown]:
    return [Flown(tour, *flown, None) for tour, flown in zip(tours, mission.passages(tours), strict=True)]


def fly_impulsive(request: Request, tours: Tours) -> list[Flown]:
    """Each tour at its own dates."""
    if tours and not request.is_plain:
        return with_impulses(_mission_for(request, tours), tours)
    flights = request.flights
    flown = zip(tours, flights.delta_v(tours), flights.passages(tours), strict=True)
    return [Flown(*each, None) for each in flown]


def polished(request: Request, tour: Tour) -> Flown:
    """An impulsive tour that is not plain, at its best dates."""
    mission = _mission_for(request, (tour,), keeps_values=True)
    return with_impulses(mission, as_tours(mission.polish([tour])))[0]


def _name(request: Request, point: Waypoint) -> str:
    if point.target == LAUNCH:
        return "the Earth"
    name = names_by_id(request.catalogue).get(point.target)
    return f"asteroid {point.target}" + f" ({name})" * bool(name)


def _leg(request: Request, tour: Tour, index: int) -> str:
    return f"leg {index + 1}, from {_name(request, tour[index])} to {_name(request, tour[index + 1])},"


def _lacks_thrust(request: Request, tour: Tour, km_s: Sequence[float]) -> NoSolutionError:
    worst = [leg for leg in np.argsort(km_s)[::-1].tolist() if km_s[leg] >= _NAMED_LACK * max(km_s)]
    named = "; ".join(f"{_leg(request, tour, leg)} lacks {km_s[leg]:.3g} km/s" for leg in worst[:_NAMED_LEGS])
    more = f"; {len(worst) - _NAMED_LEGS} more legs lack less" * (len(worst) > _NAMED_LEGS)
    return NoSolutionError(f"the thrust is too weak for this tour: {named}{more}")


def _lacks_propellant(request: Request, craft: Spacecraft, flown: Flown) -> NoSolutionError:
    """Names the leg on which it runs out."""
    assert flown.flight is not None
    budget, mass_kg = budget_km_s(request), flown.flight.mass_kg
    if budget == request.limits.delta_v_km_s:
        return NoSolutionError(
            f"the tour lacks {flown.delta_v_km_s - budget:.3f} km/s: it needs {flown.delta_v_km_s:.3f} km/s, "
            f"and the limit is {budget:g}"
        )
    seconds = (np.array([point.epoch for point in flown.tour[1:]]) - flown.tour[0].epoch) * _core.DAY
    left = flown.flight.table(seconds)["mass_kg"] - craft.dry_mass_kg
    needed_kg = mass_kg - craft.dry_mass_kg - left[-1]
    leg = _leg(request, flown.tour, int(np.argmax(left < 0))).rstrip(",")
    return NoSolutionError(
        f"the tour lacks {-left[-1]:.3f} kg of propellant: it needs {needed_kg:.3f} kg, and runs dry on {leg}"
    )


def with_thrust(request: Request, mission: _core.Mission, tours: Tours, free_dates: bool) -> list[Attempt]:
    """For each tour its flight, whatever the budget."""
    craft = request.craft
    assert craft is not None

    def flown(points: list[Waypoint], solved: _core.Trajectory) -> Flown:
        ends = (points[0], points[-1])
        first, last = (_name(request, point).removeprefix("the ") for point in ends)
        numbers = float(first_mass_kg(craft)), float(full_thrust_n(craft))
        flight = Flight(solved, *numbers, names=(first, last), depart_mjd=points[0].epoch)
        return Flown(tuple(points), solved.delta_v_km_s, None, flight)

    return [
        flown(*each) if isinstance(each, tuple) else each for each in mission.fly(tours, free_dates, None)
    ]


def _within_limits(request: Request, tour: Tour) -> Tour:
    """A first guess near these dates that keeps to the window, the stays and the duration."""
    limits = request.limits
    stays = np.array([0 if point.target == LAUNCH else limits.stay_days or 0 for point in tour])
    epochs = np.array([point.epoch for point in tour])
    inside = min(_INSIDE_DAYS, (limits.launch[1] - limits.launch[0]) / 2)
    start = np.clip(epochs[0], limits.launch[0] + inside, limits.launch[1] - inside)
    legs = np.diff(np.append(start, epochs[1:])) - stays[:-1]
    usual = np.diff(epochs)
    # A leg that has no time at all starts from what it had with its stay.
    legs = np.where(legs < _SHORTEST_LEG_DAYS, usual.clip(min=_SHORTEST_LEG_DAYS), legs)
    room = limits.days - _INSIDE_DAYS - stays.sum()
    if room < len(legs) * _SHORTEST_LEG_DAYS:
        raise NoSolutionError(f"{limits.days:g} days are too few for {len(legs)} legs and the stays")
    # A flyby's date hardly moves. So the first leg and those to a rendezvous give up the time, if they can.
    are_loose = stays[1:] > 0
    are_loose[0] = True
    are_loose[-1] |= limits.finish is not None
    excess = legs.sum() - room
    if excess > 0:
        shrunk = are_loose if excess < legs[are_loose].sum() / 2 else np.ones(len(legs), bool)
        legs[shrunk] *= 1 - excess / legs[shrunk].sum()
    epochs = start + np.append(0, np.cumsum(legs + stays[:-1]))
    return tuple(Waypoint(point.target, epoch) for point, epoch in zip(tour, epochs.tolist(), strict=True))


def _require_dates(request: Request, tour: Tour) -> None:
    """Dates that are held must keep to the limits themselves."""
    limits, stay = request.limits, request.limits.stay_days or 0
    if not limits.launch[0] <= tour[0].epoch <= limits.launch[1]:
        raise InputError(f"the tour starts at MJD {tour[0].epoch:.15g}, outside the launch window")
    for leg, (first, second) in enumerate(itertools.pairwise(tour)):
        if second.epoch <= first.epoch + stay * (first.target != LAUNCH):
            raise InputError(f"{_leg(request, tour, leg)} has no time left after a stay of {stay:g} days")
    days = tour[-1].epoch + stay * (tour[-1].target != LAUNCH) - tour[0].epoch
    if days > limits.days:
        raise InputError(f"the tour takes {days:.15g} days, and the limit is {limits.days:g}")


def fly_with_thrust(request: Request, tour: Tour, free_dates: bool) -> Flown:
    """With the least propellant. An error says which leg lacks how much."""
    assert request.craft is not None
    if free_dates:
        tour = _within_limits(request, tour)
    else:
        _require_dates(request, tour)
    (answer,) = with_thrust(request, _mission_for(request, (tour,), keeps_values=True), (tour,), free_dates)
    if answer is None:
        raise ConvergenceError("the solver did not converge on this tour; try other dates as the first guess")
    if isinstance(answer, list):
        raise _lacks_thrust(request, tour, answer)
    if isinstance(answer, dict):
        ((leg, km_s),) = answer.items()
        lack = f"{_leg(request, tour, leg)} lacks about {km_s:.2g} km/s"
        raise NoSolutionError(f"the thrust is far too weak for this tour: {lack}")
    if answer.delta_v_km_s > budget_km_s(request):
        raise _lacks_propellant(request, request.craft, answer)
    return answer
