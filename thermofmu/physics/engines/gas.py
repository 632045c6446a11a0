"""The gas of a gasoline engine: air, iso-octane vapour and their frozen products.

Three mass fractions give the composition: unburnt fuel, burned gas, and the part of the burned gas that came from
fuel. The rest is air. Per mole of C8H18 at the air ratio lam, the burned gas is

    lam >= 1:  8 CO2 + 9 H2O + 12.5 (lam - 1) O2 + 47.02 lam N2
    lam <  1:  (8 - c) CO2 + c CO + (9 - c/2) H2O + c/2 H2 + 47.02 lam N2,    c = 25 (1 - lam)/1.5

That is linear in four masses: all the air, unburnt fuel, burned fuel, and the burned fuel that found no oxygen.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

from ...fluids.gases.ideal_gas import IdealGas, blend, moles, species
from ...fluids.gases.species import T_STANDARD
from ...model import Choice
from ...model.maths import Real, both, clamp, maximum, require
from ..chambers.balances import Side, Stream

#: The masses or mass fractions of unburnt fuel, burned gas, and burned fuel.
Composition = Sequence[Real]
AIR: Composition = (0.0, 0.0, 0.0)
RICHEST, LEANEST = 0.6, 3.0
#: The polynomials are fitted from 200 K on. A cylinder that starts near top dead centre expands below that once.
T_MIN, T_MAX = 100.0, 5000.0
_COMPONENTS = "m_fuel", "m_burned", "m_burned_fuel"
_AIR = moles(O2=0.21, N2=0.79)
_FUEL = species("iC8H18")
_BURNED = moles(CO2=8, H2O=9, O2=-12.5)
_SHORT_OF_OXYGEN = moles(O2=12.5, CO2=-50 / 3, CO=50 / 3, H2O=-25 / 3, H2=25 / 3)


class Charge:
    """An ideal-gas mixture whose enthalpies include that of formation, so that burning only changes the composition."""

    name = "mixture"
    #: The stoichiometric ratio of air to fuel by mass, and the fuel's lower heating value.
    L0 = 12.5 / 0.21 * _AIR.mass / _FUEL.mass
    LHV = (_FUEL.h(T_STANDARD) - _BURNED.h(T_STANDARD)) / _FUEL.mass
    #: Whether the heat of combustion is a term of its own.
    releases_heat = False

    def __str__(self) -> str:
        return self.name

    def of(self, m: Real, composition: Composition) -> IdealGas:
        """The mass m of gas, which holds these masses."""
        fuel, burned, burned_fuel = composition
        unoxidised = maximum(burned_fuel - (burned - burned_fuel) / self.L0, 0.0)
        from_fuel = zip((fuel, burned_fuel, unoxidised), (_FUEL, _BURNED, _SHORT_OF_OXYGEN), strict=True)
        air = (m - fuel - burned_fuel) / _AIR.mass, _AIR
        return blend([air, *((mass / _FUEL.mass, gas) for mass, gas in from_fuel)])

    def heat(self, mixture: Real, fuel: Real) -> Real:
        """What a mass of fresh mixture with this much fuel releases beyond the change of its composition."""
        return 0.0

    def fresh(self, air_ratio: Real) -> Composition:
        return 1 / (1 + self.L0 * air_ratio), 0.0, 0.0

    def burned(self, air_ratio: Real) -> Composition:
        return 0.0, 1.0, self.fresh(air_ratio)[0]

    def air_density(self, p: Real, T: Real) -> Real:
        return p / (self.of(1.0, AIR).R * T)

    def side(self, p: Real, T: Real, Y: Composition) -> Side:
        return _side(self.of(1.0, Y), 1.0, p, T, Y)

    def filled(self, p: Real, T: Real, V: Real, Y: Composition) -> dict[str, Real]:
        """The states of a volume that holds this gas."""
        gas = self.of(1.0, Y)
        per_kilogram = {"m": 1.0, "U": gas.u(T), **dict(zip(_COMPONENTS, Y, strict=True))}
        return {name: amount * p * V / (gas.R * T) for name, amount in per_kilogram.items()}

    def content(self, held: Any, V: Real) -> tuple[Real, Side]:
        """The temperature and the gas of a volume, from the states that `filled` gives it."""
        masses = held.m_fuel, held.m_burned, held.m_burned_fuel
        gas = self.of(held.m, masses)
        T = gas.T_at_u(held.U)
        require(held.m > 0, "the volume has run empty (m = {:.6g} kg)", held.m)
        require(both(T > T_MIN, T < T_MAX), f"the gas at {{:.6g}} K is outside {T_MIN:g} to {T_MAX:g} K", T)
        # Integration may leave a vanishing component a rounding error below zero.
        return T, _side(gas, held.m, gas.R * T / V, T, [clamp(mass / held.m) for mass in masses])


class SingleGas(Charge):
    """One gas with the heat capacity of air and R = 287 J/(kg K). Burning adds heat, less of it in a rich mixture."""

    name = "single"
    L0, LHV = 14.95, 44e6
    releases_heat = True
    _LOST_WITHOUT_AIR = 57.78e6

    def of(self, m: Real, composition: Composition) -> IdealGas:
        return blend([(m * (287.0 / _AIR.R), _AIR)])._replace(mass=m)

    def heat(self, mixture: Real, fuel: Real) -> Real:
        return self.LHV * fuel - self._LOST_WITHOUT_AIR * maximum(fuel - (mixture - fuel) / self.L0, 0.0)


def _side(gas: IdealGas, m: Real, p: Real, T: Real, Y: Composition) -> Side:
    cp = gas.cp(T)
    return Side(p, p * m / (gas.R * T), gas.h(T) / m, cp / (cp - gas.R), tuple(Y))


def air_flow(stream: Stream) -> Real:
    """The fresh air in a stream."""
    return stream.mdot - stream.components[0] - stream.components[1]


def unburnt_flow(stream: Stream) -> Real:
    """The unburnt fuel in a stream."""
    return stream.components[0]


def fuel_flow(stream: Stream) -> Real:
    """The fuel in a stream, burned or not."""
    return stream.components[0] + stream.components[2]


def component_rates(stream: Stream) -> dict[str, Real]:
    """What a stream adds to each component's mass."""
    return dict(zip(_COMPONENTS, stream.components, strict=True))


class GasChoice(Choice):
    """Declares an engine unit's gas. The two have different enthalpy datums, so their ports cannot be joined."""

    _GASES: ClassVar = {gas.name: gas for gas in (Charge(), SingleGas())}

    def __init__(self) -> None:
        text = "Gas: a mixture of species, or a single air-like gas with heat release"
        super().__init__("mixture", text, options=tuple(self._GASES))

    def resolve(self, given: Any) -> Charge:
        return self._GASES[super().resolve(given)]
