"""The unconfined compression test of soil cylinders.

Each cylinder's record and photo come in. `reduce` gives out the soil's σu, E50, c and φ, which `page` shows and walls'
estimates use.
"""
