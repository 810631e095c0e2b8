"""A table of walls, as people type it.

In: a file's bytes. `table_cells` finds its tables, `wall_rows` the rows that are walls, and `row_values` reads each.
Out: a `ListedWall` for each row.
"""
