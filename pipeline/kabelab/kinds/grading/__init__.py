"""The grading of a soil.

Sieve results, typed fractions or a blend of other gradings come in. `reduce` gives out the grading curve and the shares
of clay, silt, sand and gravel, which `page` shows.
"""
