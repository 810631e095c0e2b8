"""The Prefect flows and the command line."""

import gc
import os

# A large lab is millions of small objects that all stay. Python's default would search them for garbage again and again.
gc.set_threshold(50_000, 20, 20)
# kabelab uses no plugin of pydantic's, and the search for them opens a file of every installed package.
os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
