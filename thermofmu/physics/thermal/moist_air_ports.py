"""The ports that carry moist air, and what the units of its circuit share. Its laws are in `psychrometrics`."""

from ...model import Flow, Input, Output, Parameter, Port, Unit
from ...model.maths import Real
from ..constants import ICE_POINT as ICE_POINT
from .psychrometrics import (
    C_WATER as C_WATER,
    CP_AIR,
    CP_VAPOUR,
    LATENT_AT_ICE_POINT as LATENT_AT_ICE_POINT,
    R_AIR as R_AIR,
    R_VAPOUR as R_VAPOUR,
    MoistAir,
    gas_constant as gas_constant,
    saturation_pressure as saturation_pressure,
    vapour_pressure as vapour_pressure,
)


class AirStoragePort(Port):
    """The side of a moist-air joint that publishes its state and books the flows."""

    p = Output("Pa", "pressure", min=0, nominal=1e5)
    h = Output("J/kg", "enthalpy per mass of moist air", nominal=1e5)
    Y = Output("1", "vapour's share of the mass", min=0, max=1, nominal=0.01)
    mdot = Input(0.0, "kg/s", "mass flow of moist air", brings="mass", nominal=1)
    mdot_vapour = Input(0.0, "kg/s", "mass flow of vapour", brings="water", nominal=0.01)
    Hdot = Input(0.0, "W", "enthalpy flow", brings="energy", nominal=1e5)


class AirFlowPort(Port):
    """The side of a moist-air joint that computes the flows."""

    p = Input(1e5, "Pa", "pressure of the neighbour", min=1e3, nominal=1e5)
    h = Input(4.2e4, "J/kg", "the neighbour's enthalpy per mass of moist air", nominal=1e5)
    Y = Input(0.00878, "1", "vapour's share of the neighbour's mass", min=0, max=1, nominal=0.01)
    mdot = Flow("kg/s", "mass flow of moist air", brings="mass", nominal=1)
    mdot_vapour = Flow("kg/s", "mass flow of vapour", brings="water", nominal=0.01)
    Hdot = Flow("W", "enthalpy flow", brings="energy", nominal=1e5)

    def carry(self, mdot: Real, Y: Real, h: Real) -> None:
        """Set the mass flow together with the vapour and the enthalpy that it carries."""
        self.mdot, self.mdot_vapour, self.Hdot = mdot, mdot * Y, mdot * h


class MoistAirUnit(Unit):
    """What the units of a moist-air circuit share. Give all of them the same heat capacities."""

    cp_air = Parameter(CP_AIR, "J/(kg.K)", "Heat capacity of dry air", min=900, max=1300)
    cp_vapour = Parameter(CP_VAPOUR, "J/(kg.K)", "Heat capacity of water vapour", min=1700, max=2500)

    T_amb = Input(293.15, "K", "Temperature of the surroundings", min=220, max=400)
    Y_amb = Input(0.00878, "1", "Vapour's share of the mass of the surrounding air", min=0, max=1, nominal=0.01)

    @property
    def air(self) -> MoistAir:
        return MoistAir(self.cp_air, self.cp_vapour)
