"""Writes the pages and pictures that follow from the code: `python -m docs.tools`."""
