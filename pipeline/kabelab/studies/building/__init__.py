"""A building's table of mud walls, and the shear spring of each."""
