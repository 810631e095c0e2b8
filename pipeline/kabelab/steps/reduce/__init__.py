"""The second step: work out each test alone.

In: the tests that `discover` found. Out: each one's result and findings, kept in the store. Next: `link`.
"""
