"""The racking test of a wall.

A log, a typed envelope or typed results come in, with any photos. `reduce` gives out the wall's values and multiplier.
`link` then subtracts a bare frame and adds the estimates, `sets` rates replicates, and page/ shows it all.
"""
