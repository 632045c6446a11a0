"""Studies that evaluate a unit or a machine many times."""
