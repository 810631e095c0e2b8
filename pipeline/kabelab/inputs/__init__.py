"""Turns a test's files into arrays.

logs/     reads a logger's file of any format into named columns with units
records/  gives each column its role in the test, joins the logs, and checks and repairs the signals
photos/   opens a photo and has it measured

`typed_tables` reads the cells of a table that a person typed, and `typed_cells` knows the ways to write them.

In: files, and what the sheet says about them. Out: arrays, with findings. Next, `kinds` hands them to `methods`.
"""
