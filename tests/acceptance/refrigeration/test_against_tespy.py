"""The refrigerator, running steadily, against the same cycle in TESPy (Witte and Tuschy, JOSS 5(49), 2020)."""

import pytest

import thermofmu
from support import needs

pytestmark = pytest.mark.slow


def tespy_cycle(last, parameters):
    """It is given the pressures, three temperatures or qualities, and the efficiencies. It finds flow and powers."""
    needs.module("tespy")
    from tespy.components import Compressor, CycleCloser, HeatExchanger, SimpleHeatExchanger, Valve
    from tespy.connections import Connection
    from tespy.networks import Network

    compressor, exchanger, closer = Compressor("compressor"), HeatExchanger("suction line"), CycleCloser("closer")
    condenser, evaporator, shell = map(SimpleHeatExchanger, ("condenser", "evaporator", "shell"))
    capillary = Valve("capillary")
    ends = [
        (closer, "out1", compressor, "in1"),
        (compressor, "out1", condenser, "in1"),
        (condenser, "out1", exchanger, "in1"),
        (exchanger, "out1", capillary, "in1"),
        (capillary, "out1", evaporator, "in1"),
        (evaporator, "out1", exchanger, "in2"),
        (exchanger, "out2", shell, "in1"),
        (shell, "out1", closer, "in1"),
    ]
    drawn, _, liquid, _, _, vapour, *_ = connections = [Connection(*joint) for joint in ends]
    (network := Network(iterinfo=False)).add_conns(*connections)
    swept = parameters["compressor"]["V_d"] * parameters["compressor"]["n"] * last["compressor.eta_v"]
    drawn.set_attr(fluid={"R600a": 1}, p=last["crankcase.p"], T=last["crankcase.T"], v=swept)
    compressor.set_attr(eta_s=parameters["compressor"]["eta"])
    liquid.set_attr(p=last["condenser.p"], T=last["condenser.T_out"])
    vapour.set_attr(p=last["evaporator.p_2"], h=last["evaporator.h_2"])
    exchanger.set_attr(pr1=1, pr2=1, eff_cold=parameters["evaporator"]["eps"])
    for part in (condenser, evaporator):
        part.set_attr(pr=1)
    network.solve("design")
    network.assert_convergence()
    return compressor.P.val + parameters["compressor"]["P0"], evaporator.Q.val


@pytest.mark.parametrize("room", ["25degC", "32degC"])
def test_power_and_cooling_capacity(room):
    settings = {"T_amb": room, "thermostat.shift": -60, "cabinet.load_z": 30, "cabinet.load_f": 20}
    result = thermofmu.run("refrigerator", set=settings, stop="16h", interval=600, target="native")
    last = result.to_dataframe().iloc[-1]
    assert last["condenser.subcooling"] > 0.01
    ours = last["compressor.P_el"], last["evaporator.freezer.Q"] + last["evaporator.fresh_food.Q"]
    theirs = tespy_cycle(last, {name: unit["parameters"] for name, unit in result.summary["units"].items()})
    assert ours == pytest.approx(theirs, rel=2e-4)
