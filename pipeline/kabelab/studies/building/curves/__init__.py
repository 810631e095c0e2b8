"""Each wall's curve, and where it came from.

In: listed walls, and `lab_sources`. `wall_curves` sends a row that names a test to `tested_curves`, and any other to
`panel_curves`, with what `shared_columns` says of its columns. Out: a `SourcedCurve` for each wall or frame.
"""
