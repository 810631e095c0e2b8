"""Traces the cracks in an image.

In: an image. Out: which pixels show plaster (`surface`), and each crack's centre line in pixels (`centre_lines`). Ruled
lines are rubbed out first, and `crack_network` then marks the cracks. Next, `panel` turns the lines into millimetres on
the wall.
"""
