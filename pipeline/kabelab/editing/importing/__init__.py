"""A laboratory's register of tests comes in as one table, and a folder with a sheet for each test goes out.

`table_file` reads the cells, `headings` finds the key of each column, `cell_values` reads one cell, and `table_tests`
gathers the rows into sheets. `plan` finds their files and every fault, and writes nothing; `carry_out` then writes.
A dry run also makes a `trial` of the logs. `new_tables` makes a table to fill in, and `dropped_table` is the app's way in.
"""
