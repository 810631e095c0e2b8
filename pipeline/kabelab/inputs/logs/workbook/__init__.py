"""Reads a log from an Excel or OpenDocument workbook.

In: a path, and the sheet's `Hints`. Out: the `Log` of the worksheet that holds the record. Start at `reader`, which has
`table` find the record. The other files handle what the calamine library does not: merged headings, per cent formats,
stray cells and formulas with no result. Next, `inputs.records` gives each column its role.
"""
