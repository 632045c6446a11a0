"""The state ahead of a tube."""

from ....fluids import Fluid, get_fluid
from ...flow.supply import subcooled_enthalpy, superheated_enthalpy
from .arguments import Value, blaming, number, one_of


class Inlet:
    """The state ahead of the tube, with the attributes fluid, p, h, T and x.

    Give the pressure as `p`, or as the bubble temperature `T_cond`. Give one of `subcooling`, `quality`, `superheat`,
    `T` and `h` with it.
    """

    def __init__(
        self,
        fluid: str | Fluid,
        *,
        p: Value | None = None,
        T_cond: Value | None = None,
        subcooling: Value | None = None,
        quality: Value | None = None,
        superheat: Value | None = None,
        T: Value | None = None,
        h: Value | None = None,
    ) -> None:
        self.fluid = fluid = get_fluid(str(fluid))
        with blaming(one_of(p=p, T_cond=T_cond)):
            if p is not None:
                self.p = number("p", p, "Pa", fluid.limits.p_min, fluid.limits.p_max)
            elif T_cond is not None:
                self.p = fluid.bubble_pressure(number("T_cond", T_cond, "K", None))
        second = one_of(subcooling=subcooling, quality=quality, superheat=superheat, T=T, h=h)
        with blaming(f"the inlet's pressure and {second}"):
            if subcooling is not None:
                self.h = subcooled_enthalpy(fluid, self.p, number("subcooling", subcooling, "K"))
            elif quality is not None:
                self.h = fluid.px(self.p, number("quality", quality, "1", 0, 1)).h
            elif superheat is not None:
                self.h = superheated_enthalpy(fluid, self.p, number("superheat", superheat, "K"))
            elif T is not None:
                self.h = fluid.pT(self.p, number("T", T, "K", None)).h
            elif h is not None:
                self.h = number("h", h, "J/kg", None)
            state = fluid.ph(self.p, self.h)
        self.T, self.x = state.T, state.x

    def __repr__(self) -> str:
        return f"Inlet({self.fluid.name!r}, p={self.p:.7g}, h={self.h:.7g})"
