"""The priced method: transfers first, then tours that suit the schedule.

| Step                       | File                                                      |
|----------------------------|-----------------------------------------------------------|
| Ring and candidates        | ring.py, on the quick estimate of screen.py               |
| Atlas                      | atlas.py, surrogate.py, and candidates.py, which uses both|
| Windows and prices         | windows.py                                                |
| Beams                      | beams.py                                                  |
| The fleet                  | choice.py                                                 |
| Rounds                     | search.py is one, and rounds.py repeats them              |
| Cycles                     | turns.py                                                  |
| Small fleets               | whole.py                                                  |
| Independent searches       | searches.py                                               |
| A user's own tours         | ring_fit.py, in place of the search                       |
| The last schedule          | dispatcher.py, with assignment.py                         |

tuning.py has the search's constants, and method.py the stages in order.
Only the names in `__all__` are public.
"""

from gtoc11.priced.method import dispatch, search_tours

__all__ = ["dispatch", "search_tours"]
