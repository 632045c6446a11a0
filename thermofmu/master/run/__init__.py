"""Stepping a machine: its FMU instances, the loops in Python and C, pacing and checkpoints.

`simulation` joins them to the monitors.
"""
