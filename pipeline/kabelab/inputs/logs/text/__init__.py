"""Logs that are text.

In: a file's bytes. Out: its lines and cells, as a grid. Next: `logs.table` finds the record in the grid.
"""
