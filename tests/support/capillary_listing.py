"""The stepping scheme of the capillary program in Elagin (2020), slips included, to reproduce its printed runs.

All runs are R12 through a 0.8 mm bore from 12 to 2 bar, of which the first bar is lost as liquid.
"""

import math

import numpy as np
from CoolProp.CoolProp import PropsSI

from support import table

BORE, P_IN, P_FLASH, P_OUT = 0.8e-3, 12e5, 11e5, 2e5
_T, _P, *_PHASES = np.array([list(row.values()) for row in table("capillary_tube_r12_saturation.csv")]).T


def printed_r12(p):
    """T, v', v'', h', h'', mu' and mu'' from the program's own table and viscosity law."""
    T, *phases = (np.interp(p, _P, column) for column in (_T, *_PHASES))
    ln_t, z = math.log(T / 385), 1 - 385 / T
    theta = ln_t + z * z / 2 * (z - ln_t) * (1 - z**4 / 10)
    split = 1.74 * abs(theta) ** (1 / 3)
    return T, *phases, 39.6e-6 * math.exp(split - 1.8 * theta), 39.6e-6 * math.exp(-split - 0.02 * theta)


def coolprop_r12(p):
    """The same from CoolProp."""
    rho, h, mu = ([PropsSI(name, "P", p, "Q", x, "R12") for x in (0, 1)] for name in "DHV")
    return PropsSI("T", "P", p, "Q", 0, "R12"), 1 / rho[0], 1 / rho[1], *h, *mu


def listing(kg_per_h, properties=printed_r12, steps=30, slips=True):
    """The length and the rows of one run. The slips: a step of friction at the flash point, and an end two early."""
    G = kg_per_h / 3600 / ((0.785 if slips else math.pi / 4) * BORE**2)
    _, v_in, _, h_in, *_ = properties(P_FLASH)
    step = (P_FLASH - P_OUT) / steps

    def node(p):
        T, v_l, v_g, h_l, h_g, mu_l, mu_g = properties(p)
        b = v_l / (v_g - v_l) + (h_g - h_l) / (G * (v_g - v_l)) ** 2
        q = (v_l**2 - v_in**2 + 2 * (h_l - h_in) / G**2) / (v_g - v_l) ** 2
        x = -q / (b + math.sqrt(b * b - q))
        v, f = v_l + x * (v_g - v_l), 0.32 * (G * BORE / (mu_l + x * (mu_g - mu_l))) ** -0.25
        return {"p": p, "T": T, "v": v, "h": h_l + x * (h_g - h_l), "velocity": G * v, "x": x, "f": f}

    before, rows = node(P_FLASH), []
    length = (1.234 / 0.785**2 if slips else 2) * BORE * (P_IN - P_FLASH) / (before["f"] * G * G * v_in)
    for i in range(steps - 1) if slips else range(1, steps + 1):
        here = node(P_FLASH - i * step)
        acceleration = G * G * (here["v"] - before["v"])
        if acceleration > step:
            break
        rows.append(here | {"dp_accel": acceleration, "dp_friction": step - acceleration, "l": length})
        length += 8 * BORE * (step - acceleration) / (G * G * (here["f"] + before["f"]) * (here["v"] + before["v"]))
        before = here
    return length, rows
