"""Fitting an OpenSees spring to a record. A kept fit stands until the source in this folder changes.

A record becomes a `course`. The `search` picks the `parts` that make its `misfit` least. They become `materials`,
which `opensees` takes along the course and through a free vibration. That `trial` runs in a process `apart`.
"""
