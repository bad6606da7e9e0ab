"""Tables of asteroids and of tours: one module for each named format, and one reader for titled columns."""
