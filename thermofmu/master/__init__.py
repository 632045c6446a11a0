"""Coupling FMUs into a machine, in folders that go from reading one FMU to packing the whole.

This code knows FMI and port names, never a particular unit.
"""
