"""What changes from outside during a run: recorded inputs, timed events and faults.

The reader of users' CSV tables is here too.
"""
