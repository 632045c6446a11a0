"""From a scenario to a machine that is ready to run: units loaded, wired, checked and put in order.

The columns of the result are laid out here.
"""
