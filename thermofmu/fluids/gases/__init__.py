"""Ideal gases and their mixtures, from NASA polynomials: species, properties and reactions.

Nothing here condenses, or calls CoolProp.
"""
