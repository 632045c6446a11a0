"""Tracing a unit, and stepping it from one communication point to the next.

Integration and event location are here, and no law of physics.
"""
