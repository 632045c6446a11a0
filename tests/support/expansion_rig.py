"""Puts an expansion device's FMU between two fixed states."""

from support import Fmu


class Rig(Fmu):
    """One instance for many operating points."""

    def at(self, p_a, h_a, p_b, h_b=None, **values):
        """All outputs after a fresh start and one step, with the inlet's flow also as "mdot"."""
        self.slave.reset()
        ends = {"inlet.p": p_a, "inlet.h": h_a, "outlet.p": p_b, "outlet.h": h_a if h_b is None else h_b}
        self.enter(ends | values).slave.exitInitializationMode()
        return self.step(1.0).read() | {"mdot": self["inlet.mdot"]}
