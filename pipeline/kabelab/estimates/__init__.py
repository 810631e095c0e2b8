"""Runs a wall's models, and sets their estimates against what was measured.

In: a wall's sheet, the soils that its layers name, and its measured values. Out: `WallEstimates`, with each value's
band and its ratio experiment / estimate. Start at `walls`; the formulas are in `methods.estimators`. Next, `calibrated`
adds what a series of tests shows, and `rows` makes the tables.
"""
