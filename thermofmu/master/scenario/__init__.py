"""Reading a scenario file or an SSP package, with the line that each value came from.

The formulas that users write are parsed here. Nothing is built or run.
"""
