"""A wall: from its log, its typed envelope or its typed results, to its multiplier and its estimates."""
