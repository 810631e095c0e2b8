"""Which numbers have moved since the last run, or since a report was issued.

In: the linked lab, and earlier snapshots of it. Out: the changes with their causes. Next: the summary shows them.
"""
