"""The base classes as the first release had them, with one machine's defaults. Only the old import paths lead here."""

from math import pi
from typing import ClassVar

from ..model import Input
from . import chambers, chemistry, engines, refrigeration
from .chambers import induction_motor

PYRITE_FEED = {"N2": 1.0, "CO2": 0.18334, "H2O": 0.17517, "SO2": 0.00286, "S2": 0.0753}


class _Defaults:
    """The last base of each class, so that a unit's variables keep their order."""

    _released_defaults: ClassVar = {
        "feed": PYRITE_FEED, "T_feed": 1350.0,
        "V_liquid": 0.105, "V_vapour": 2.181, "boiling_fit": chemistry.UPGRADER_BOILING_FIT,
        "C_wall": 3000.0, "UA_coolant": 70.0, "fmep_constant": 4e4, "fmep_per_peak": 0.005,
        "J": 4e-4, "gap": 8e-6, "piston_length": 0.018, "bearing_drag": 1.3e-4,
        "suction_port": 0.006, "suction_stop": 0.0015, "suction_length": 0.020, "suction_thickness": 0.0002,
        "discharge_port": 0.004, "discharge_stop": 0.0008, "discharge_length": 0.015, "discharge_thickness": 0.00025,
        "w_sync": 100 * pi, "breakdown_torque": 1.0, "breakdown_slip": 0.2, "eta_motor": 0.68, "P_locked": 400.0,
    }  # fmt: skip


# fmt: off
class Motor(induction_motor.Motor, _Defaults): ...
class MotorDriven(chambers.MotorDriven, Motor): ...
class MappedCompressor(refrigeration.MappedCompressor, Motor): ...
class ResolvedCompressor(chambers.ResolvedCompressor, _Defaults): ...
class ReciprocatingCompressor(chambers.ReciprocatingCompressor, ResolvedCompressor): ...
class HermeticPistons(chambers.HermeticPistons, ReciprocatingCompressor): ...
class Engine(engines.Engine, _Defaults): ...
class PistonEngine(engines.PistonEngine, Engine): ...
class Stages(chemistry.Stages, _Defaults): ...
class Drum(chemistry.Drum, Stages): ...
# fmt: on


class GasUnit(chemistry.SulphurOutputs, _Defaults):
    species = chemistry.species_list("N2 CO2 H2O SO2 S2 S8 CO COS H2S H2 CS2")


class SteadyGasUnit(chemistry.SteadyGasUnit, GasUnit): ...


class RisingIn(chemistry.RisingIn):
    water = Input(23.74642, "mol/s", "water", brings="water", min=0, nominal=10)


class FallingIn(chemistry.FallingIn):
    water = Input(23.94606, "mol/s", "water", brings="water", min=0, nominal=10)
