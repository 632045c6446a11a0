"""Keeps the import paths of earlier releases working, here and under the library's private name inside an FMU."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Where a module, or a `module:name` in it, is now. Users' files import these, so a row is never removed.
ALIASES = {
    "fluids.fluid": "fluids.working_fluid",
    "fluids.fluid:FluidChoice": "fluids.lookup:FluidChoice",
    "fluids.fluid:get_fluid": "fluids.lookup:get_fluid",
    "fluids.ideal_gas": "fluids.gases.ideal_gas",
    "fluids.martin_hou": "fluids.martin_hou_r11",
    "fluids.mixture": "fluids.gases.mixture",
    "fluids.nasa7": "fluids.gases.nasa7",
    "fluids.piecewise": "fluids.tables.piecewise",
    "fluids.reactions": "fluids.gases.reactions",
    "fluids.regression": "fluids.classical.regression",
    "fluids.sampling": "fluids.tables.sampling",
    "fluids.species": "fluids.gases.species",
    "fluids.tabulated": "fluids.tables.tabulated",
    "physics.air_line": "physics.chambers.air_ports",
    "physics.averaged": "physics.refrigeration.averaged_compressor_base",
    "physics.capillary": "physics.flow.capillary",
    "physics.capillary_design": "physics.refrigeration.capillary_design",
    "physics.chamber": "physics.chambers.balances",
    "physics.chamber:usual": "physics.defaults:unit_default",
    "physics.charge": "physics.engines.ports",
    "physics.charge:Charge": "physics.engines.gas:Charge",
    "physics.charge:GasChoice": "physics.engines.gas:GasChoice",
    "physics.charge:LEANEST": "physics.engines.gas:LEANEST",
    "physics.charge:RICHEST": "physics.engines.gas:RICHEST",
    "physics.charge:SingleGas": "physics.engines.gas:SingleGas",
    "physics.charge:air_flow": "physics.engines.gas:air_flow",
    "physics.charge:component_rates": "physics.engines.gas:component_rates",
    "physics.compression": "physics.refrigeration.compression",
    "physics.compressor_map": "physics.refrigeration.compressor_map",
    "physics.conduction": "physics.thermal.conduction",
    "physics.cycle_means": "physics.chambers.cycle_means",
    "physics.displacement": "physics.chambers.machine_base",
    "physics.drives": "physics.chambers.drives",
    "physics.drives:Motor": "physics.released:Motor",
    "physics.drives:MotorDriven": "physics.released:MotorDriven",
    "physics.dry_ice": "fluids.dry_ice",
    "physics.engine": "physics.engines.engine_base",
    "physics.engine:Engine": "physics.released:Engine",
    "physics.engine:GAS_EXCHANGE": "physics.engines.cycle:GAS_EXCHANGE",
    "physics.engine:MOST_RESIDUAL": "physics.engines.cycle:MOST_RESIDUAL",
    "physics.engine_cycle": "physics.engines.cycle",
    "physics.engine_gas": "physics.engines.gas",
    "physics.equilibrium": "physics.chemistry.equilibrium",
    "physics.evaporation": "physics.vessels.evaporation",
    "physics.expander": "physics.chambers.expander_base",
    "physics.expansion_devices": "physics.refrigeration.expansion_device_base",
    "physics.flame": "physics.engines.flame",
    "physics.friction": "physics.mechanics.friction",
    "physics.frost": "physics.thermal.frost",
    "physics.gas_streams": "physics.chemistry.gas_unit_base",
    "physics.gas_streams:GasUnit": "physics.released:GasUnit",
    "physics.gas_streams:PYRITE_FEED": "physics.released:PYRITE_FEED",
    "physics.gas_streams:SteadyGasUnit": "physics.released:SteadyGasUnit",
    "physics.gas_streams:fractions": "physics.chemistry.gas_unit_base:mole_fractions",
    "physics.gas_streams:thermal": "physics.chemistry.gas_unit_base:has_species_data",
    "physics.heat": "physics.thermal.sensible_heat",
    "physics.ionic": "physics.chemistry.water_ions",
    "physics.ionic:BOILING_RANGE": "physics.chemistry.water_ions:UPGRADER_PRESSURES",
    "physics.ionic:boiling_point": "physics.chemistry.water_ions:upgrader_boiling_point",
    "physics.ionic:constants": "physics.chemistry.water_ions:ion_constants",
    "physics.leakage": "physics.flow.leakage",
    "physics.lines": "physics.flow.lines",
    "physics.manifold": "physics.engines.manifold_base",
    "physics.mapped": "physics.refrigeration.mapped_compressor_base",
    "physics.mapped:MappedCompressor": "physics.released:MappedCompressor",
    "physics.mapped:Motor": "physics.released:Motor",
    "physics.moist_air": "physics.thermal.moist_air_ports",
    "physics.motor": "physics.chambers.induction_motor",
    "physics.motor:Motor": "physics.released:Motor",
    "physics.nitric_oxide": "physics.engines.nitric_oxide",
    "physics.nozzle": "physics.flow.seat",
    "physics.oil": "physics.refrigeration.oil",
    "physics.oil_properties": "physics.refrigeration.oil_properties",
    "physics.phase_change": "physics.thermal.phase_change",
    "physics.piston_engine": "physics.engines.piston_base",
    "physics.piston_engine:Engine": "physics.released:Engine",
    "physics.piston_engine:PistonEngine": "physics.released:PistonEngine",
    "physics.pool": "physics.vessels.pool",
    "physics.psychrometrics": "physics.thermal.psychrometrics",
    "physics.rated": "physics.refrigeration.catalogue_compressor_base",
    "physics.reed_compressor": "physics.chambers.compressor_base",
    "physics.reed_compressor:HermeticPistons": "physics.released:HermeticPistons",
    "physics.reed_compressor:ReciprocatingCompressor": "physics.released:ReciprocatingCompressor",
    "physics.reed_compressor:ResolvedCompressor": "physics.released:ResolvedCompressor",
    "physics.reeds": "physics.chambers.reeds",
    "physics.restriction": "physics.flow.restriction_base",
    "physics.rigid_body": "physics.mechanics.rigid_body",
    "physics.saturated_space": "physics.vessels.saturated_space",
    "physics.series": "physics.arrays",
    "physics.solute_streams": "physics.chemistry.solute_ports",
    "physics.solute_streams:FallingIn": "physics.released:FallingIn",
    "physics.solute_streams:RisingIn": "physics.released:RisingIn",
    "physics.stages": "physics.chemistry.stages_base",
    "physics.stages:Drum": "physics.released:Drum",
    "physics.stages:FallingIn": "physics.released:FallingIn",
    "physics.stages:RisingIn": "physics.released:RisingIn",
    "physics.stages:Stages": "physics.released:Stages",
    "physics.standing": "physics.refrigeration.standing_state",
    "physics.supply": "physics.flow.supply",
    "physics.throat": "physics.flow.throat",
    "physics.trochoid": "physics.mechanics.trochoid",
    "physics.valves": "physics.flow.valve_areas",
    "physics.vane_geometry": "physics.chambers.vane_geometry",
    "physics.vanes": "physics.chambers.vane_forces",
    "physics.vapour_port": "physics.vessels.vapour_port",
    "physics.vessel_shapes": "physics.vessels.shapes",
    "physics.viscosity": "physics.mechanics.viscosity",
    "physics.volume": "physics.vessels.stirred_volume",
    "physics.volume_laws": "physics.mechanics.kinematics",
    "physics.wall_heat": "physics.chambers.wall_heat",
    "physics.wet_expander": "physics.chambers.wet_expander_base",
    "studies.calorimeter": "studies.refrigeration.calorimeter",
    "studies.catalogue_file": "studies.refrigeration.catalogue_file",
    "studies.compressor_fit": "studies.refrigeration.compressor_fit",
    "studies.energy_test": "studies.refrigeration.energy_test",
    "studies.envelope": "studies.refrigeration.envelope",
    "studies.mapping": "studies.refrigeration.make_map",
    "studies.ratings": "studies.refrigeration.ratings",
    "studies.solubility": "studies.refrigeration.solubility",
    "studies.stand": "studies.refrigeration.compressor_stand",
}

_LIBRARY = __name__.partition(".")[0]


def present_path(module: str) -> str | None:
    """Where a module of an earlier release is now, if it or its package has moved. Both are relative to the library."""
    package, _, name = module.rpartition(".")
    if module in ALIASES or not package:
        return ALIASES.get(module)
    return (home := present_path(package)) and f"{home}.{name}"


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        library, _, module = fullname.partition(".")
        return ModuleSpec(fullname, self) if library == _LIBRARY and present_path(module) else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.partition(".")[2]
        present = import_module(f"{_LIBRARY}.{present_path(old)}")
        moved = {key.partition(":")[2]: home for key, home in ALIASES.items() if key.startswith(f"{old}:")}
        if not moved:
            sys.modules[module.__name__] = present  # the same object, so that a class is the same by either path
            return
        vars(module).update({name: item for name, item in vars(present).items() if not name.startswith("__")})
        for name, home in moved.items():
            path, _, attribute = home.partition(":")
            setattr(module, name, getattr(import_module(f"{_LIBRARY}.{path}"), attribute))


def old_modules(package: str) -> Callable[[str], ModuleType]:
    """The `__getattr__` of a package whose modules have moved: a program may reach them without importing them."""

    def find(name: str) -> ModuleType:
        if f"{package.partition('.')[2]}.{name}" not in ALIASES:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        return import_module(f"{package}.{name}")

    return find


sys.meta_path.insert(0, _OldPaths())  # first, or a moved package's files would be loaded again under its old name
