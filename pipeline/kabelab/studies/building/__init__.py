"""A building's walls: the spring of each, and the curve of each storey.

A table of walls comes in. `table_cells` reads its cells and `wall_rows` makes walls of them. `wall_curves` gives each
its curve, from the design data sheet or from `lab_sources`. `wall_springs` makes springs of those, and `storeys` sums
them. `sections` and `output_files` hand them over. Start at `building_springs`.
"""
