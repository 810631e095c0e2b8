"""A grading test, or a blend of other gradings."""
