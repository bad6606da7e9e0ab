"""The search for tours that collect the most value for their Δv. Its caller says what a flyby's value is.

| File      | Holds                                                                         |
|-----------|-------------------------------------------------------------------------------|
| space.py  | The asteroids on a grid of epochs, and the penalties for visiting them        |
| beams.py  | The beam searches, which find legs                                            |
| pool.py   | The legs that have been found, which join into routes                         |
| choice.py | The choice of one route a ship from the pool, so that no asteroid is shared   |
| polish.py | A tour's best epochs, off the grid                                            |
| tuning.py | The tuned constants                                                           |

GTOC11 uses those with the values that `dyson.priced` sets. `find_tours` adds a budget of Δv and a duration:

| File           | Holds                                                                    |
|----------------|--------------------------------------------------------------------------|
| request.py     | The limits; valuation.py has the user's values                           |
| targets.py     | The asteroids that are searched                                          |
| pace.py        | The time step, the legs' lengths and the km/s that a value is worth      |
| seasons.py     | A beam for each part of the launch window                                |
| every_leg.py   | Beams that try every leg, as finely as the work allows                   |
| improvement.py | Rounds with a pool, around a good tour                                   |
| ship.py        | Those steps in order, for one ship                                       |
| leg_search.py  | The same for one ship with low thrust, stays, or another start or finish |
| flying.py      | The flight of a given tour, with impulses or on an engine                |
| finding.py     | The ships in turn; found.py keeps their tours and packs the best fleet   |
| fleet.py       | The result                                                               |

Values and penalties are in km/s, so that they add to Δv. A *multiplier* is the Lagrange multiplier of
the rule that an asteroid is visited once. A *sharing penalty* is charged for another ship's asteroid.
The *penalties* of a beam or a ship are all that it is charged for each asteroid.

No name here is public.
"""
