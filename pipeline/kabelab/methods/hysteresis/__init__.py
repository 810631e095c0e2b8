"""Evaluates the load-deformation record of any specimen.

In: x and the load [kN] at each reading. x has no fixed unit: walls bring rad, and joints mm. Out: the cycles, each
side's envelope, its elasto-plastic model, and the reasons to doubt them. Start at `loops`. Next, `methods.wall` rates a
wall from these, and `kinds` puts them into a test's result.
"""
