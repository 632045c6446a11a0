"""Tracing a unit, and stepping it from one communication point to the next."""
