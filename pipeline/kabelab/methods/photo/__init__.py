"""Measuring from photos. Pixels and numbers go in; nothing here knows of files or sheets."""
