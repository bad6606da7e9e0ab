"""The priced method: transfers first, then tours that suit the schedule.

It sets the values that `gtoc11.tours` finds tours for. docs/priced-method.md explains the terms.

| Step                       | File                                                       |
|----------------------------|------------------------------------------------------------|
| Ring and candidates        | ring.py, on the quick estimate of screen.py                |
| Atlas                      | atlas.py, surrogate.py, and candidates.py, which uses both |
| Windows and prices         | windows.py                                                 |
| Values                     | values.py                                                  |
| One round                  | round.py, from one state of state.py to the next           |
| Cycles                     | cycles.py                                                  |
| Small fleets               | whole.py                                                   |
| Independent searches       | independent.py                                             |
| Repeating the rounds       | loop.py, within budget.py, with interim.py on the way      |
| A user's own tours         | ring_fit.py, in place of the search                        |
| The last schedule          | finishing.py, dispatcher.py and assignment.py              |

tuning.py has the tuned constants, and method.py the stages in order.
`gtoc11.priced` has the public names.
"""
