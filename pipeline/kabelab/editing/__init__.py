"""All that changes `raw/` for a person. Typed values, decisions and dropped files come in, and signed files go out.

`edited_test` previews the changes, `save_sheet` and `uploads` write them, and `history` keeps what they replace.
Next, a run finds the changed files.
"""
