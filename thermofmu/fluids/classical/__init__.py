"""The classical equations of state, with the correlations and regressions that give their constants.

`get_fluid("soave:R22")` makes a unit's fluid of one.
"""
