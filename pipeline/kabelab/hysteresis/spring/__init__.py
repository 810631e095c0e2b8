"""Fitting an OpenSees material to a record. A kept fit stands until the source in this folder changes."""
