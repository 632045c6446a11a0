"""Putting another FMU in a unit's place, and the signal map that fits it to the unit's ports.

Drafting such a map belongs here too.
"""
