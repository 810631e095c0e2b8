"""Issue a report: freeze it in a folder of its own under issued/.

In: a test or a set of an opened lab. Out: its PDF, page and record. Next: `steps.changes` watches its numbers.
"""
