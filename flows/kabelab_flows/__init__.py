"""The Prefect flows and the command line."""

import gc

# A large lab is millions of small objects that all stay. Python's default would search them for garbage again and again.
gc.set_threshold(50_000, 20, 20)
