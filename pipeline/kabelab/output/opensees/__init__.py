"""Springs for OpenSees.

Skeleton curves and fitted springs come in, and Python and Tcl scripts go out. They are saved beside a test's page, or
with a building's workbook.
"""
