"""Describes figures as data, and draws them.

In: a `Chart` (see `charts`), made by a kind, a study or a method's `plot`. Out: a matplotlib figure or an SVG, PDF or
PNG file from `drawing`, or the data for the browser's plotly.js from `plotly_figure`. Next, `output` and the app put
them on pages.
"""
