"""Turning a unit into an FMU."""
