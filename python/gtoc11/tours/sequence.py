"""A user's own sequence of bodies and dates, as a tour and the limits to fly it under."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from gtoc11.astro.catalogue import Asteroids
from gtoc11.astro.checked import MAX_MISSION_DAYS, FieldError
from gtoc11.astro.epochs import checked_epochs
from gtoc11.errors import InputError
from gtoc11.tours.records import Waypoint
from gtoc11.tours.request import TourLimits
from gtoc11.tours.waypoints import LAUNCH, Tour, Visit

_MAX_VISITS = 1000


def body_id(catalogue: Asteroids, key: Any) -> int:
    """A number is first of all an id, as it is in the tours that the package returns."""
    if isinstance(key, str):
        return LAUNCH if key.strip().lower() in ("earth", str(LAUNCH)) else catalogue.find(key)
    is_number = isinstance(key, numbers.Real) and not isinstance(key, bool)
    return int(key) if is_number and (key == LAUNCH or key in catalogue.ids) else catalogue.find(key)


def visits_of_pairs(catalogue: Asteroids, tour: Any) -> list[Visit]:
    if isinstance(tour, str | Mapping) or not np.iterable(tour):
        raise InputError(f"tour must be pairs of a body and a date, not {tour!r:.60}")
    visits = []
    for index, pair in enumerate(itertools.islice(tour, _MAX_VISITS + 1)):
        origin = f"tour[{index}]"
        if isinstance(pair, str) or not np.iterable(pair) or len(pair := tuple(pair)) != 2:
            raise InputError(f"{origin} must be a pair of a body and a date, not {pair!r:.60}")
        try:
            body, epoch = body_id(catalogue, pair[0]), checked_epochs("its date", pair[1])
            if epoch.ndim:
                raise InputError(f"it needs one date, not an array of shape {epoch.shape}")
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        visits.append(Visit(1, body, float(epoch), origin))
    return visits


def visits_of_rows(catalogue: Asteroids, rows: Iterable[Visit], source: str) -> list[Visit]:
    """Each of a table's rows then names the table in its `origin`."""
    visits = [row._replace(origin=f"{source}, {row.origin}") for row in rows]
    for visit in visits:
        try:
            checked_epochs("its date", visit.epoch)
            if visit.target != LAUNCH:
                catalogue.rows(visit.target)
        except InputError as error:
            raise InputError(f"{visit.origin}: {error}") from None
    return visits


def _check_order(visits: Sequence[Visit], source: str) -> None:
    if not 2 <= len(visits) <= _MAX_VISITS or all(visit.target == LAUNCH for visit in visits):
        raise InputError(
            f"{source} needs a start and from 1 to {_MAX_VISITS - 1} more bodies, with an asteroid"
        )
    seen: set[float] = set()
    for index, visit in enumerate(visits):
        if visit.target == LAUNCH and 0 < index < len(visits) - 1:
            raise InputError(f"{visit.origin}: the Earth can only come first or last")
        if visit.target != LAUNCH and visit.target in seen:
            raise InputError(f"{visit.origin}: asteroid {visit.target:.15g} is visited twice")
        if index and not visit.epoch > visits[index - 1].epoch:
            raise InputError(f"{visit.origin}: MJD {visit.epoch:.15g} is not after the date before it")
        if visit.epoch - visits[0].epoch > MAX_MISSION_DAYS:
            raise InputError(f"{visit.origin}: MJD {visit.epoch:.15g} is over 100 years after the start")
        seen.add(visit.target)


def tour_and_limits(
    visits: Sequence[Visit], source: str, given: Mapping[str, Any]
) -> tuple[Tour, TourLimits]:
    """`given` has fields of `TourLimits`. A launch window or a duration that is `None` limits nothing."""
    _check_order(visits, source)
    first, last = visits[0], visits[-1]
    comes_home = last.target == LAUNCH
    if given["finish"] == ("rendezvous" if comes_home else "earth"):
        raise FieldError(f"the tour's last body is {'' if comes_home else 'not '}the Earth, -1", ("finish",))
    margin = min(last.epoch - first.epoch, MAX_MISSION_DAYS / 3)
    implied: dict[str, Any] = {
        "launch": (first.epoch - margin, first.epoch + margin),
        "days": MAX_MISSION_DAYS,
        "finish": "earth" if comes_home else None,
    }
    fields = {**given} | {name: value for name, value in implied.items() if given[name] is None}
    limits = TourLimits(**fields, ships=1, start="earth" if first.target == LAUNCH else int(first.target))
    for visit in visits:
        if limits.stay_days is None and visit.leave not in (None, visit.epoch):
            raise InputError(f"{visit.origin}: it has a stay, so give the shortest one with --stay")
    return tuple(Waypoint(int(visit.target), visit.epoch) for visit in visits), limits
