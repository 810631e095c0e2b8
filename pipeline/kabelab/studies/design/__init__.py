"""Design questions: how a model's result follows its inputs, and which input gives a wanted result.

A wall's model and its soils come in. `designed_wall` estimates it for each change, `lines` sweeps an input, and
`presentation` gives out a figure and sentences for the API and the app. Start at `questions`.
"""
