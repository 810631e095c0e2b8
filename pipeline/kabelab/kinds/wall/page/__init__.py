"""The page of a wall.

A linked wall's result and exhibits come in, and sections of blocks go out, for output/ and the app to render. Start at
`sections`.
"""
