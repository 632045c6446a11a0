"""One FMU, whoever made it: its archive, its description, its units of measure and its functions.

Nothing here knows of a scenario.
"""
