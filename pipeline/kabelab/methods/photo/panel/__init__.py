"""Measures the cracks of a wall's panel.

In: a photo, and the panel's size [mm]. Out: the cracks' lines and total length, h′, and what is hidden or spalled.
Start at `wall_cracks`. It finds the `corners`, takes out perspective and `racking`, and has `cracks` trace the lines.
Next, `kinds` puts the numbers into a wall's result.
"""
