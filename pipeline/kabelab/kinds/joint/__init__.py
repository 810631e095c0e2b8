"""A joint's test: a hold-down, a tenon or a fastener, in millimetres."""
