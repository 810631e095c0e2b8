"""The form that edits a sheet or `lab.toml`, drawn from the keys' descriptions.

Typing comes in, and goes to `sheet_edit`, which previews it and has `kabelab.editing` save it.
"""
