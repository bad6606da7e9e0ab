"""The method of Armellin et al., "Team theAntipodes: Solution Methodology for GTOC11".

| Section   | File                                                              |
|-----------|-------------------------------------------------------------------|
| 2.1       | pruning.py                                                        |
| 2.1, 2.3  | tours.py, with equations 2 and 3 in merit.py                      |
| 2.2       | tune.py                                                           |
| 2.4       | epochs.py and ring.py; equations 5 to 7 in Rust's tour/flyby.rs   |
| 3         | ../stages/table.py; 3.1 and 3.2 in Rust's thrust/                 |
| 4         | dispatcher.py; 4.1 to 4.3 in Rust's schedule/dispatcher.rs        |
| 5         | ../stages/refine.py; 5.2 in Rust's tour/manoeuvre.rs              |

method.py lists the stages in order. Only the names in `__all__` are public.
"""

from gtoc11.paper.method import dispatch, fit_ring, polish_epochs, search_tours

__all__ = ["dispatch", "fit_ring", "polish_epochs", "search_tours"]
