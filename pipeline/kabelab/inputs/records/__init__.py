"""A test's record: its logs joined, each gauge in its role, checked and repaired."""
