"""The command line: each verb parses its arguments, calls one function of `api`, and prints.

Exit statuses and messages are decided in `main`.
"""
