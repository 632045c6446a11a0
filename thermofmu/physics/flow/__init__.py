"""Flow between two states: lines, seats, throats, gaps, valve areas and the capillary tube.

These laws store nothing.
"""

from .leakage import EndLoss, slit_flow
from .lines import bernoulli_flow, line_flow
from .restriction_base import PredictingPort, Restriction
from .seat import critical_ratio, expansion_factor, seat_flow
from .supply import subcooled_enthalpy, superheated_enthalpy
from .valve_areas import cam_lift, curtain_area, port_opening, require_window, uncovered

__all__ = [
    "EndLoss", "PredictingPort", "Restriction", "bernoulli_flow", "cam_lift", "critical_ratio", "curtain_area",
    "expansion_factor", "line_flow", "port_opening", "require_window", "seat_flow", "slit_flow", "subcooled_enthalpy",
    "superheated_enthalpy", "uncovered",
]  # fmt: skip
