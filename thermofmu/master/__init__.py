"""Coupling FMUs into a machine. This code knows FMI and port names, never a particular unit."""
