"""Cyclic wall tests: from drift and load to cycles, envelopes, characteristic values and the multiplier."""
