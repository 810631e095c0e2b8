"""The shear springs of a building's mud walls.

A table of walls comes in. `table_cells` reads its cells, `wall_rows` makes walls of them, and `wall_springs` a spring
of each wall. `output_files` gives them out as a workbook and OpenSees scripts. Start at `building_springs`.
"""
