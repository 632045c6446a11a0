"""Compressor that runs from its catalogue: the ten-coefficient polynomials of AHRI 540 and EN 12900.

Equations
---------

With the dew points S and D at the suction and the discharge pressure, in degC, rated mass flow and power are each

    c1 + c2 S + c3 D + c4 S^2 + c5 S D + c6 D^2 + c7 S^3 + c8 S^2 D + c9 S D^2 + c10 D^3

    mdot = rated mdot (1 + density_share (rho/rho_rated - 1))
    C_body dT_body/dt = P_el - mdot (h_d - h_s) - body.Q,    T_d = (T_isentropic + T_body)/2

Assumptions
-----------

Outside the rated dew points the polynomials are never used. The volume flow and the losses stay those of the edge, and
the flow fades with any further rise of the pressure ratio.

Typical use
-----------

In the place of `compressor`, with `--swap`. Written by `thermofmu map`.

Validation
----------

The polynomials are as good as their catalogue. Comparative: the law gives `piston_compressor` back from coefficients
that were fitted to it.

References
----------

AHRI 540 and EN 12900, for the form of the polynomials.
The form is taken from secondary sources, not from the standards' texts.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.physics.refrigeration import RatedCompressor


class Compressor(RatedCompressor):
    # fmt: off
    made_for = 'R600a'
    defaults: ClassVar = {
        'mdot_coefficients': (
            0.001602313711,
            6.314962197e-05,
            -1.111168951e-05,
            9.599418813e-07,
            -3.100454702e-07,
            1.234128497e-07,
            5.640834761e-09,
            -3.727085305e-09,
            1.719174206e-09,
            -1.151872469e-09,
        ),
        'power_coefficients': (
            95.38284266,
            0.8675763495,
            1.057819614,
            -0.003847838662,
            0.01611670819,
            0.01314685952,
            -4.491212184e-05,
            -0.0001941215744,
            0.0004026307202,
            -0.0001864509513,
        ),
        'T_evap_min': 243.15,
        'T_evap_max': 268.15,
        'T_cond_min': 303.15,
        'T_cond_max': 328.15,
        'T_suction': 305.35,
        'superheat': 0.0,
    }
    # fmt: on
    fluid = FluidChoice(made_for)
