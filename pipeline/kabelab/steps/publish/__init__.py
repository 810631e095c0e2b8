"""The last step: write processed/.

In: the linked lab. Out: tables, the workbook and pages, each drawn again only when what it shows has changed.
"""
