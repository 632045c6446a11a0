"""One cylinder of the axial compressor, which can leak by the polytrope of Elagin's listing."""

from thermofmu.model import Choice, Parameter
from thermofmu.model.catalogue import find_unit
from thermofmu.model.loading import load_unit
from thermofmu.model.maths import maximum, where
from thermofmu.physics.flow.valve_areas import gap_flow


class AxialListing(load_unit(find_unit("axial_compressor"))):
    cylinders = Choice(1, "Number of cylinders")
    polytropic = Parameter(False, "bool", "Whether the leakage is the listing's")

    def leak(self, chamber, inlet):
        rho, n = chamber.gas.rho, 1.35 * chamber.gas.k
        integral = maximum(n * inlet.p * inlet.rho / (n + 1) * ((rho / inlet.rho) ** (n + 1) - 1), 0.0)
        slit = (self.gap, 3.141592653589793 * self.bore, self.sealing_length(chamber))
        viscosity = self.gas_viscosity * (chamber.T / 300) ** 0.95
        listed = gap_flow(2 * integral / (rho + inlet.rho), rho, inlet.rho, *slit, viscosity)
        return where(self.polytropic, listed, super().leak(chamber, inlet))
