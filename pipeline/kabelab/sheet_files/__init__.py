"""Sheets as files: TOML that a person types, and the Excel form.

In: a sheet's file, or values to write. Out: the values as typed, not yet validated, or a file's bytes.
Next: `steps.discover` validates the values, and `editing` saves the bytes.
"""
