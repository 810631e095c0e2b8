"""Measures soil specimens in a photo.

In: an image. Out: a `cylinder`'s outline and the angle of its `failure_plane`, or the section of a `core` in pixels.
Next, `kinds` turns the angle into φ, and the section into an area.
"""
