"""Tests compared side by side.

A `SeriesView` of linked tests comes in, with the user's `SeriesChoices`. Page sections go out, and the same ones serve
a series' page, the app and Python. Start at `page`.
"""
