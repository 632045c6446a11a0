"""A fluid joint for a gas that may be below its dew point, where p and h alone would be read as a wet state."""

from ...model import FlowPort, Input, Output, StoragePort


class VapourStoragePort(StoragePort):
    """A storage port that also publishes the temperature and the heat capacity of its gas."""

    T = Output("K", "temperature", min=0, nominal=300)
    cv = Output("J/(kg.K)", "heat capacity at constant volume", min=0, nominal=1e3)


class VapourFlowPort(FlowPort):
    """A flow port that takes them. Joined to a plain storage port, it needs both from elsewhere."""

    T = Input(lambda unit: unit.fluid.room.T, "K", "temperature of the neighbour", min=1, nominal=300)
    cv = Input(533.0, "J/(kg.K)", "the neighbour's heat capacity at constant volume", min=1, nominal=1e3)
