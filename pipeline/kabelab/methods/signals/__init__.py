"""Finds the faults that a rig leaves in a channel: noise, spikes, steps, gaps, dead and clipped gauges.

In: channels, each as a `Signal`. Out: the readings or stretches at fault. Nothing is changed here. Next,
`inputs.records` repairs or reports them. docs/signals.md describes each method.
"""
