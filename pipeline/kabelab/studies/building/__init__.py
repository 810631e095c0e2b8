"""A building's walls: the spring of each, and the curve of each storey.

A table of walls comes in. `table` reads it, and `curves` gives each wall its curve. `wall_springs` makes springs of
those, and `storeys` sums them. Both are in a `House`, which `hand_over` writes out. Start at `building_springs`.
"""
