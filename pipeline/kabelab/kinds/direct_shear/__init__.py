"""A direct shear test: its discs, and the soil that they give."""
