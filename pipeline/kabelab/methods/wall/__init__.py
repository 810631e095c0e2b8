"""Rates a wall from a cyclic test.

In: drift [rad] and load [kN], or the envelopes that `methods.hysteresis` draws from them. Out: the characteristic
values, P0, the wall multiplier, and the reasons to doubt them. Start at `evaluate`, which does it all for one record.
Next, `kinds.wall` puts the values into a test's result.
"""
