"""Static HTML pages.

Sections of blocks come in, and index.html goes out with its figures and scripts. Start at `page_files`. The caller
writes the files to disk.
"""
