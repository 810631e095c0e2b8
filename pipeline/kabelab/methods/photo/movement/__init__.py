"""Finds cracks from how a surface moved between two photos.

In: a photo from before the test, and a later one. Out: the displacement field, and its jumps with their opening and
slip. `alignment` lays the photos over each other, and `tracking` follows their `texture` to measure the `field`, if need
be in `steps`. `jumps` finds the cracks in it, from the `ridges` of its `slopes`. Next, `outlines` drops those that are
only an edge of the specimen, or `panel.moved_panel` turns them into a wall's h′.
"""
