"""Questions that are asked of several tests, or of a model.

series/ compares tests, design/ varies a model's inputs, and building/ gives the springs of a building's walls. Linked
results or a user's own input come in. Typed answers and page sections go out, to the publish step, the Python API and
the app.
"""
