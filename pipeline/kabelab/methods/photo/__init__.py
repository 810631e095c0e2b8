"""Measures cracks and specimens in a photo.

In: an image as an array of pixels, and any known sizes. Out: lengths, angles and areas, with their outlines. `panel`
measures a wall, with `cracks` to trace the lines that show and `movement` to find those that moved. `specimens`
measures cylinders and cores. Nothing here knows of files or sheets:
`inputs.photos` opens the file, and next `kinds` puts the numbers into a test's result.
"""
