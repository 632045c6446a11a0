"""Constants that gases share."""

#: The molar gas constant, which the SI fixes exactly.
GAS_CONSTANT = 8.31446261815324
ATMOSPHERE = 101325.0
