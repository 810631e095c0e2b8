"""The first step: find the tests.

In: the listing of raw/. Out: a `Test` for each sheet, and for each folder that waits for one. Next: `reduce`.
"""
