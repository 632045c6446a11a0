"""Leads from a unit's complaint back to the values that the user has set, which the unit knows by other names."""

import re

from .machine import Machine

_MOST = 6


def refusal(machine: Machine, complaint: object) -> str:
    """The message for a machine that fails in initialisation."""
    suspects = _suspects(machine, str(complaint), at_start=True)
    return f"The machine cannot start from these values. {complaint}{suspects and f' Check {suspects}.'}"


def failure(machine: Machine, complaint: object) -> str:
    """The message for a run that fails on its way. Values far from the usual can make a coupling too stiff."""
    suspects = _suspects(machine, str(complaint), at_start=False)
    return f"{complaint}{suspects and f' Check {suspects}, or try a shorter --step.'}"


def _suspects(machine: Machine, complaint: str, at_start: bool) -> str:
    """Those that the complaint names, or else those of its unit, or else all. Empty if it is no unit's."""
    unit, _, text = complaint.partition(" at t = ")
    if not (loaded := machine.units.get(unit)):
        return ""
    scenario, formulas = machine.scenario, loaded.derived | loaded.formulas
    owners = [unit, *(family for family in scenario.families if unit in scenario.families.members(family))]
    reached = {}  # the unit's variables that each setting goes into
    for key in scenario.given:
        owner, _, variable = key.partition(".")
        reached[key] = {name for name, formula in formulas.items() if key in formula.names}
        reached[key] |= {variable} if variable and owner in owners else set()
    words = set(re.findall(r"\w+", text))
    named, own = [key for key in reached if reached[key] & words], [key for key in reached if reached[key]]
    keys = (named or own or list(reached)) if at_start else list(dict.fromkeys([*own, *reached]))
    listed = [f"{key} = {scenario.given[key]}" for key in keys[:_MOST]]
    return ", ".join(listed) + (f" and {len(keys) - _MOST} more that are set" if len(keys) > _MOST else "")
