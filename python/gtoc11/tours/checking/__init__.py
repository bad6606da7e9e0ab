"""The check of a search's folder. It flies the tables again with numpy and scipy, and nothing of the search.

| File      | Holds                                                                    |
|-----------|--------------------------------------------------------------------------|
| motion.py | Kepler's equation for the bodies, and the integration of a ship's rows   |
| ship.py   | One ship's visits and trajectory against the limits                      |
| fleet.py  | The whole folder: the ships, the catalogue, and whether the files agree  |
"""
