"""Turning a unit into an FMU, in Python or in C, and keeping it in the cache.

The shell that every native FMU shares is in `c/`.
"""
