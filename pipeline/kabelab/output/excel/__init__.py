"""Excel workbooks of results.

In: validated tables, or a rating's values. Out: the bytes of a workbook. Next: `steps.publish` writes them.
"""
