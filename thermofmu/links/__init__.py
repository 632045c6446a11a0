"""What the units share that exchange signals with a rig: frames, timeouts and held values.

The units themselves are in `fmus/links/`.
"""
