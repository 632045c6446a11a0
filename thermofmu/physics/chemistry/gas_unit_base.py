"""What units with a stream of named species share.

FMI 2.0 has no arrays, so a stream has one variable for each species (`inlet.SO2`, in mol/s) and its temperature
(`inlet.T`). It carries no enthalpy, whose datum here includes formation and so fits no other fluid port.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

from ...fluids.gases.mixture import Amounts, Mixture
from ...model import Choice, Flow, Input, Output, Parameter, Port, Unit
from ...model.maths import Real, both, maximum, require, solve, where
from ...model.variables import Variable
from ..defaults import unit_default

#: The coldest gas: the fits of cp begin at 298.15 K, and are extrapolated no further than this.
T_MIN = 250.0
_ROUNDING = 1e-6  # K, by which a temperature that was searched for may pass a limit
#: Where the search for an unknown temperature begins.
T_GUESS = 1000.0
_SULPHUR_RINGS_BELOW = 900.0  # K
_SULPHUR_RICH = 1e-3  # mol of elemental sulphur atoms per mol of gas


def has_species_data(unit: "GasUnit") -> bool:
    """Whether the unit has species data, and not only equilibrium constants."""
    return unit.constants == "nasa"


def species_list(default: str) -> Choice:
    return Choice(default, "Formulas of the species that the gas may hold")


class GasUnit(Unit):
    """A unit with an inlet and an outlet for its list of species, and a balance of each element.

    It declares `species`. Its `defaults` give "T_feed", and the "feed" in mol/s with the carrier gas first.
    """

    species = species_list("")
    species_data = Choice("", "Species of your own, each as 'NAME h298 s298 A B C D', on lines or between ';'")
    constants: Any = "nasa"
    #: The description of each inlet. Only the first must be driven.
    inlets: ClassVar[Mapping[str, str]] = {"inlet": "Feed"}
    inlet: Any
    outlet: Any

    T_max = Parameter(
        1800.0, "K", "Highest temperature at which the species data hold", min=300, max=5000, exists=has_species_data
    )

    mdot_in = Flow("kg/s", "Mass flow in", brings="mass", nominal=0.01)
    mdot = Flow("kg/s", "Mass flow out", removes="mass", nominal=0.01)
    Hdot_in = Flow(
        "W", "Enthalpy flow in, with that of formation", brings="energy", nominal=1e4, exists=has_species_data
    )
    Hdot_out = Flow(
        "W", "Enthalpy flow out, with that of formation", removes="energy", nominal=1e4, exists=has_species_data
    )
    T = Output("K", "Temperature of the gas that leaves", min=0, nominal=1000)
    molar_mass = Output("kg/mol", "Its molar mass", min=0, nominal=0.03)
    cp = Output("J/(kg.K)", "Its heat capacity at fixed composition", min=0, nominal=1e3, exists=has_species_data)
    s = Output("J/(kg.K)", "Its specific entropy", nominal=1e3, exists=has_species_data)

    def __init__(self, **structure: Any) -> None:
        super().__init__(**structure)
        self.gas = gas = Mixture(self.species, self.species_data, self.constants)
        self.species = str(gas)
        first_feed, T_feed = unit_default("feed")(self), unit_default("T_feed")(self)
        if next(iter(first_feed), None) not in gas.names:  # the list is that of another gas altogether
            first_feed = {gas.names[0]: 1.0}
        for port, text in self.inlets.items():
            feed = first_feed if port == "inlet" else {}
            members: dict[str, Variable] = {
                name: Input(
                    feed.get(name, 0.0), "mol/s", f"flow of {name}", min=0, nominal=1, optional=name not in feed
                )
                for name in gas.names
            }
            members["T"] = Input(
                T_feed, "K", "temperature", min=T_MIN - _ROUNDING, optional=not (feed and has_species_data(self))
            )
            self._add_stream(port, text, 1, members)
        members = {name: Flow("mol/s", f"flow of {name}", min=0, nominal=0.1) for name in gas.names}
        self._add_stream("outlet", "Product", -1, members | {"T": Flow("K", "temperature", min=0, nominal=1000)})
        for name in gas.names:
            self.declare(f"x_{name}", Output("1", f"Mole fraction of {name}", min=0, max=1, nominal=0.01))
        for element in gas.atoms:
            self.declare(f"{element}_in", Flow("mol/s", f"Atoms of {element} in", brings=element))
            self.declare(f"{element}_out", Flow("mol/s", f"Atoms of {element} out", removes=element))

    def _add_stream(self, name: str, description: str, direction: int, members: Mapping[str, Variable]) -> None:
        kind = type("GasStream", (Port,), {"has_fluid": True, **members})
        self._add_ports(name, kind(description, direction, fluid="species"))

    def declare(self, name: str, variable: Variable) -> None:
        """Add a variable that depends on the list of species."""
        self.variables[name] = variable.settled(self, name)

    def per_species(self, prefix: str) -> list[Real]:
        """The variables PREFIX_NAME, in the order of the species."""
        return [getattr(self, f"{prefix}_{name}") for name in self.gas.names]

    def set_per_species(self, target: object, prefix: str, values: Amounts) -> None:
        """Assign them, on the unit or on its `der`."""
        vars(target).update({f"{prefix}_{name}": value for name, value in zip(self.gas.names, values, strict=True)})

    def set_per_element(self, pattern: str, n: Amounts) -> None:
        """Assign the atoms in these amounts to the variables with each element's symbol in their `pattern`."""
        vars(self).update({pattern.format(element): atoms for element, atoms in self.gas.elements(n).items()})

    def require_range(self, T: Real, where_it_is: str) -> None:
        message = f"the gas {where_it_is} is at {{:.6g}} K, but its data hold from {T_MIN:g} K to T_max = {{:.6g}} K"
        require(both(T > T_MIN - _ROUNDING, self.T_max + _ROUNDING > T), message, T, self.T_max)

    def take_in(self) -> list[Real]:
        """Book the inlets, and return the flow of each species."""
        ports = [getattr(self, name) for name in self.inlets]
        flows = [[getattr(port, name) for name in self.gas.names] for port in ports]
        ndot = [sum(parts) for parts in zip(*flows, strict=True)]
        self.mdot_in = self.gas.mass(ndot)
        self.set_per_element("{}_in", ndot)
        if has_species_data(self):
            self.Hdot_in = sum(self.gas.enthalpy(n, port.T) for n, port in zip(flows, ports, strict=True))
            for n, port in zip(flows, ports, strict=True):
                self.require_range(where(sum(n) > 0, port.T, T_MIN), "that enters")
        return ndot

    def give_out(self, n: Amounts, rate: Real, T: Real, p: Real) -> None:
        """Publish a gas with the amounts n, of which `rate` times that leaves in a second."""
        gas, x, ndot = self.gas, mole_fractions(n), [rate * amount for amount in n]
        vars(self.outlet).update(zip(gas.names, ndot, strict=True), T=T)
        self.set_per_species(self, "x", x)
        self.set_per_element("{}_out", ndot)
        self.T, self.mdot, self.molar_mass = T, gas.mass(ndot), gas.mass(x)
        if has_species_data(self):
            self.require_range(T, "that leaves")
            self.Hdot_out = gas.enthalpy(ndot, T)
            self.cp, self.s = gas.heat_capacity(x, T, T) / self.molar_mass, gas.entropy(x, T, p) / self.molar_mass

    def frozen_temperature(self, x: Amounts, energy: Real, *, rigid: bool = False) -> Real:
        """The temperature at which a mole of this gas has that enthalpy, or that internal energy if `rigid`."""
        of = self.gas.energy if rigid else self.gas.enthalpy
        return solve(lambda T: of(x, T) - energy, T_MIN - 1, self.T_max + 1, rising=True, name="the gas's temperature")


class SteadyGasUnit(GasUnit):
    """A unit that holds no gas, and is given either the outlet's temperature or the heat."""

    mode = Choice("temperature", "What is given", options=("temperature", "heat"))

    p = Input(101325.0, "Pa", "Pressure", optional=True, min=1e-3, max=1e9)
    T_set = Input(
        unit_default("T_feed"),
        "K",
        "Temperature of the outlet",
        min=T_MIN,
        exists=lambda unit: unit.mode == "temperature",
    )
    Q_set = Input(0.0, "W", "Heat added", optional=True, nominal=1e4, exists=lambda unit: unit.mode == "heat")

    Q = Flow(
        "W", "Heat that the gas takes up; none without a flow", brings="energy", nominal=1e4, exists=has_species_data
    )

    def molar_enthalpy(self, ndot: Amounts, Q: Real) -> Real:
        """That of the mixed inlets after the heat Q. A unit with no flow stays at its inlet's temperature."""
        idle = self.gas.enthalpy(mole_fractions(ndot), self.inlet.T)
        return where(sum(ndot) > 0, lambda: (self.Hdot_in + Q) / sum(ndot), idle)

    def book_heat(self, rate: Real) -> None:
        self.Q = where(rate > 0, self.Q_set, 0.0) if self.mode == "heat" else self.Hdot_out - self.Hdot_in


class SulphurOutputs(GasUnit):
    """For a gas that may hold sulphur, of whose allotropes the species data have only S2 and S8."""

    def __init__(self, **structure: Any) -> None:
        super().__init__(**structure)
        if "S" in self.gas.atoms:
            self.declare("elemental_sulphur", Output("1", "Share of the sulphur that is elemental", min=0, max=1))
            self.declare("sulphur_uncertain", Output("bool", "Whether S3 to S7 or liquid sulphur may matter"))

    def give_out(self, n: Amounts, rate: Real, T: Real, p: Real) -> None:
        super().give_out(n, rate, T, p)
        if "S" in self.gas.atoms:
            x = self.per_species("x")
            self.elemental_sulphur = self.gas.elemental_sulphur(x)
            rich = self.elemental_sulphur * self.gas.elements(x)["S"] > _SULPHUR_RICH
            self.sulphur_uncertain = both(rich, T < _SULPHUR_RINGS_BELOW)


def mole_fractions(n: Amounts) -> list[Real]:
    """Mole fractions. Nothing at all counts as the first species, so that a unit with no flow has finite outputs."""
    amounts = [maximum(amount, 0.0) for amount in n]
    amounts[0] = where(sum(amounts) > 0, amounts[0], 1.0)
    whole = sum(amounts)
    return [amount / whole for amount in amounts]
