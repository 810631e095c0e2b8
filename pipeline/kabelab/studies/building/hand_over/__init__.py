"""A building's results, for people and for other programs.

In: a `House`. Out: the `sections` of the screen and the PDF, the `worksheets`, and with them all the `output_files`.
"""
