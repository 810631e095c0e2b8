"""The four steps of a run: discover, reduce, link, publish.

In: a lab's raw/. Out: its processed/. `whole_run` puts the steps in order, and is the place to start reading.
"""
