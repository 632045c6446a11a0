"""What watches the rows of a run: cycles, metrics, the audit, assertions, ringing and settling.

A monitor never changes a value.
"""
