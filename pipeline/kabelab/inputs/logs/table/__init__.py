"""Finds the table of readings among a file's lines, whatever stands around it.

In: lines, already split into cells by `text` or `workbook`. Out: a `Log`. `row_layout` learns what a row of readings
looks like, `grid` collects the rows, and `find_record` picks the record and names its columns. Next, `inputs.records`
gives each column its role.
"""
