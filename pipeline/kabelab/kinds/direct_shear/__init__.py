"""The direct shear test of soil discs.

Each disc's record and photo come in. `reduce` gives out the soil's c and φ, and `link` compares them with a compression
test's. `page` shows them, and walls' estimates use them.
"""
