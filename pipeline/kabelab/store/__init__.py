"""The cache in processed/.store, and the record of which files in processed/ are kabelab's own.

In: what a run worked out. Out: the same, for the next run. Whatever is missing or damaged is worked out again.
"""
