"""Photo files.

In: a JPEG, PNG, TIFF or HEIC file. Out: an upright RGB array, or one file's measurement for a notebook or a command.
Next: `methods.photo` measures the array.
"""
