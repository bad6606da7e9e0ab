"""Flying a tour whose bodies and order are given."""

from gtoc11.tours.records import Flown
from gtoc11.tours.request import Request
from gtoc11.tours.waypoints import Tours


def fly_impulsive(request: Request, tours: Tours) -> list[Flown]:
    """Each tour at its own dates."""
    flights = request.flights
    flown = zip(tours, flights.delta_v(tours), flights.passages(tours), strict=True)
    return [Flown(*each, None) for each in flown]
