"""A machine packed for other tools: as one FMU, or as an SSP package.

Reading such a package is in `scenario`.
"""
