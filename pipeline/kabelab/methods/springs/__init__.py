"""Fits an OpenSees spring to a load-deformation record.

In: x and the load [kN] at each reading. Out: a `SpringFit`, with the spring's parts and how well it fits. Start at
`fit_record`. It resamples the record as a `course`. The `search` picks the `parts` that make the `misfit` least. They
become `materials`, which `opensees` takes along the course and through a free vibration, all in `fit_process`. Next,
`output.opensees` writes the spring as a script.

A stored fit is used again until the source in this folder changes, or that which finds the cycles.
"""
