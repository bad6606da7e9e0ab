"""The method of Armellin et al., "Team theAntipodes: Solution Methodology for GTOC11".

| Section  | Here                               | In rust/                                     |
|----------|------------------------------------|----------------------------------------------|
| 2.1, 2.3 | pruning.py, tours.py               | dyson/src/depth_beam.rs                      |
| 2.2      | tune.py; equations 2, 3: merit.py                                                 |
| 2.4      | epochs.py, ring.py                 | tour/src/flyby.rs                            |
| 3.1      |                                    | thrust/src/guess.rs, phase_free.rs           |
| 3.2      | ../stages/table.py                 | dyson/src/transfer/table.rs                  |
| 4.1-4.3  | allocation.py                      | dyson/src/schedule/dispatcher.rs             |
| 4.4      | dispatcher.py                                                                     |
| 6        | samples.py, ../report/paper.py                                                    |
| 5.1      | ../stages/refine.py                | dyson/src/transfer/refine.rs                 |
| 5.2      | ../stages/refine.py                | tour/src/manoeuvre.rs                        |

method.py lists the stages in order. `gtoc11.paper` has the public names.
"""
