"""What several kinds of test share: cyclic/ for walls and joints, soil/ for soils, and checks and photos for any.

Only parts are here. Each kind's own package puts them together.
"""
