"""A premixed flame in a cylinder: its speed, its geometry, and the two zones on either side of it."""

from typing import NamedTuple

from ...fluids.gases.ideal_gas import IdealGas
from ...model.maths import Real, atan2, clamp, exp, log, maximum, minimum, pi, sqrt, unchecked, where

#: The plug may be this share of the bore's radius off the axis.
FARTHEST_PLUG = 0.8
_GAUSS = (0.5 - 0.15**0.5, 5 / 18), (0.5, 4 / 9), (0.5 + 0.15**0.5, 5 / 18)


@unchecked
def laminar_speed(air_ratio: Real, T: Real, p: Real, residual: Real) -> Real:
    """Gasoline's laminar burning speed in the unburnt gas, fitted for equivalence ratios of 0.8 to 1.4 (Heywood)."""
    phi = 1 / air_ratio
    at_room = maximum(0.305 - 0.549 * (phi - 1.21) ** 2, 0.0) * maximum(1 - 2.06 * residual**0.77, 0.0)
    return at_room * exp((2.4 - 0.271 * phi**3.51) * log(T / 298) + (0.14 * phi**2.77 - 0.357) * log(p / 101325))


class Front(NamedTuple):
    radius: Real
    area: Real


def _cut_sphere(r: Real, height: Real, e: Real) -> tuple[Real, Real]:
    """The volume and the free surface of a sphere at e from the axis of a unit bore, down to the piston.

    Its sections fill the bore near the head, are cut by it further down, and are whole circles below that.
    """
    depth = minimum(r, height)
    full, cut = (minimum(sqrt(maximum(r * r - reach**2, 0.0)), depth) for reach in (1 + e, 1 - e))
    volume, arcs = pi * (full + r * r * (depth - cut) - (depth**3 - cut**3) / 3), pi * (depth - cut)
    for node, weight in _GAUSS:
        rho2 = maximum(r * r - (full + node * (cut - full)) ** 2, (1 - e) ** 2)
        # Half the angle of the free arc, seen from the plug, and of the wetted one, seen from the axis.
        along = clamp((1 + e * e - rho2) / (2 * e), -1.0, 1.0)
        across = sqrt(1 - along**2)
        free, wetted = atan2(across, e - along), atan2(across, along)
        volume = volume + weight * (cut - full) * (free * rho2 + wetted - e * across)
        arcs = arcs + weight * (cut - full) * free
    return volume, 2 * r * arcs


@unchecked
def flame_front(V_burned: Real, height: Real, bore: Real, offset: Real) -> Front:
    """The sphere round a plug in the head that encloses V_burned, once the bore and the piston have cut it.

    The radius is exact in closed form until the flame touches the bore. From then on that form is an estimate, which
    two Newton steps correct, so no search is needed.
    """
    R = bore / 2
    V, height, e = V_burned / R**3, height / R, maximum(offset / R, 1e-4)
    # A flame that spans the bore without reaching the piston is deeper than a free hemisphere.
    depth = minimum(height, maximum((1.5 / pi * V) ** (1 / 3), 1.15 * V / pi))
    section, touching = V / (pi * depth), (1 - e) ** 2
    cut_section = (1 + e - 2 * e * clamp((1 - section) / (1 - touching)) ** (2 / 3)) ** 2
    free = r = sqrt(cut_section + minimum(section - touching, 0.0) + depth**2 / 3)
    for _ in range(2):
        enclosed, area = _cut_sphere(r, height, e)
        r = clamp(r + (V - enclosed) / maximum(area, 1e-9), 1 - e, sqrt((1 + e) ** 2 + height**2))
    clear = free < 1 - e
    return Front(R * where(clear, free, r), R**2 * where(clear, 2 * pi * free * depth, _cut_sphere(r, height, e)[1]))


class Zone(NamedTuple):
    """A mass of gas at its own temperature. `gas` is a kilogram of it."""

    gas: IdealGas
    m: Real
    T: Real

    @property
    def pV(self) -> Real:
        return self.m * self.gas.R * self.T


def zone_rates(
    unburnt: Zone, burned: Zone, V: Real, dV_dt: Real, burning: Real, heat: Real, losses: tuple[Real, Real]
) -> tuple[Real, Real, Real]:
    """dp/dt and the two dT/dt of zones at one pressure, as the mass flow `burning` passes from one to the other.

    `heat` is what a kilogram releases beyond its change of composition, and `losses` are the zones' wall heats.
    """
    zones, p = (unburnt, burned), (unburnt.pV + burned.pV) / V
    gains = -losses[0], burning * (unburnt.gas.h(unburnt.T) + heat - burned.gas.h(burned.T)) - losses[1]
    shares = [zone.gas.R / zone.gas.cp(zone.T) for zone in zones]
    growth = burning * (burned.gas.R * burned.T - unburnt.gas.R * unburnt.T)
    push = growth + shares[0] * gains[0] + shares[1] * gains[1] - p * dV_dt
    dp_dt = push / (V - (shares[0] * unburnt.pV + shares[1] * burned.pV) / p)
    dT_u, dT_b = ((z.pV / p * dp_dt + H) / (z.m * z.gas.cp(z.T)) for z, H in zip(zones, gains, strict=True))
    return dp_dt, dT_u, dT_b


@unchecked
def ignition_delay(octane_number: Real, p: Real, T: Real) -> Real:
    """The time to autoignition of the end gas at a constant state, after Douaud and Eyzat (1978)."""
    return 17.68e-3 * (octane_number / 100) ** 3.402 * exp(3800 / T - 1.7 * log(p / 101325))
