"""Soil tests: unconfined compression, direct shear and grading."""
