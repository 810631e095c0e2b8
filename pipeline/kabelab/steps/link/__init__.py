"""The third step: work out all that needs another test, such as estimates, sets and series.

In: every reduced test. Out: a `LinkedLab`, with its validated tables. Next: `publish`.
"""
