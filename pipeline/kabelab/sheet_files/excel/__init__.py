"""The Excel form of a sheet.

In: a sheet's values, or a filled-in form. Out: a form, or the values that the same sheet would have in TOML.
Next: those values are validated, and `form_findings` points each fault at its cell.
"""
