"""A lab's files: their paths, the lock, the one atomic write, and the format of stored results.

In: paths and values. Out: listings, and files that are whole or absent. It knows nothing of tests.
"""
