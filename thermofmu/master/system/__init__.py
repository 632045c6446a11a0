"""The machine as one system of equations: its consistent or steady start, and the reference target.

Stepping separate FMUs is in `run`.
"""
