"""The result tables: a class for each table's row, and a `Table` with its name, key and rules.

The kinds of test fill these rows. `validation` turns them into checked DataFrames, from which the CSV files and the
workbook are written. The data dictionary is made from the same classes.
"""
