"""The signed report, as a PDF.

The sections of a test's or a set's page come in. `report` arranges them in chapters, and `typeset` gives out the PDF's
bytes. issuing/ then freezes a copy.
"""
