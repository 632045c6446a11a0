"""Wet felt on a small sphere in moist air, such as the head of a drinking bird or a wet-bulb thermometer.

Equations
---------

    G_w = beta F (ps(T) - RH ps(T_air))/(R_vapour T_air),    dm_w/dt = -G_w,    F = pi d^2
    heat into the sphere = alpha F (T_air - T) - latent G_w

With `transfer` = analogy, alpha is given and beta = alpha/(rho cp Le^(2/3)). With `elagin`, both follow the book's laws
of free convection, Nu = 0.5 (Gr Pr)^(1/4). Those take the vapour's buoyancy relative to the vapour alone, which
overstates beta: the felt settles 1.4 K below the true wet-bulb temperature.

Assumptions
-----------

The felt has the sphere's temperature, and there is no radiation. Evaporation fades as the felt dries, and each rise of
`dips` soaks it again.

Typical use
-----------

The head of `drinking_bird`.

Validation
----------

Comparative: a wet head alone against CoolProp's wet-bulb temperature, and the whole bird against stored values of the
same equations. Nothing was fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 11.
"""

from thermofmu.model import Choice, Discrete, Experiment, Flow, HeatFlowPort, Input, Parameter, State, Unit
from thermofmu.model.maths import Real, absolute, clamp, maximum, pi, where
from thermofmu.physics import GRAVITY
from thermofmu.physics.mechanics import air_viscosity
from thermofmu.physics.thermal import CP_AIR, CP_VAPOUR, R_AIR, R_VAPOUR, MoistAir, saturation_pressure

AIR = MoistAir(CP_AIR, CP_VAPOUR)
PRANDTL = 0.71
LEAST_RAYLEIGH = 1.0  # keeps the slope finite where there is no buoyancy
DAMP = 0.05  # below this share of its water, the felt dries in patches


def vapour_diffusivity(p: Real, T: Real) -> Real:
    """Of water in air."""
    return 2.28 / p * (T / 273) ** 1.8


def by_analogy(unit: "WetSurface") -> bool:
    return unit.transfer == "analogy"


class WetSurface(Unit):
    experiment = Experiment(stop=60, step=1)

    transfer = Choice("analogy", "Where the coefficients of heat and mass come from", options=("analogy", "elagin"))

    d = Parameter(0.02, "m", "Diameter of the sphere", min=1e-3, max=1)
    m_soaked = Parameter(3e-4, "kg", "Water that the soaked felt holds", min=1e-9, max=10)
    alpha = Parameter(10.0, "W/(m2.K)", "Heat-transfer coefficient", min=0, max=1e3, tunable=True, exists=by_analogy)
    Lewis = Parameter(0.85, "1", "Lewis number of the vapour in air", min=0.1, max=10, exists=by_analogy)

    T_air = Input(293.15, "K", "Temperature of the air", min=274, max=360)
    RH = Input(0.5, "1", "Its relative humidity", min=0, max=1)
    p_air = Input(101325.0, "Pa", "Its pressure", min=1e4, max=1e6, optional=True)
    dips = Input(0.0, "1", "How often the felt has been dipped", min=0, optional=True)

    surface = HeatFlowPort.outlet("Heat into the sphere")

    m_w = State("kg", "Water in the felt", holds="water", nominal=1e-4)
    m_glass = State("kg", "Change of the water in the glass that it dips into", start=0.0, holds="water", nominal=1e-4)
    dips_seen = Discrete("1", "Dips that have soaked it", start=0.0)

    G_w = Flow("kg/s", "Evaporation", removes="water", nominal=1e-7)
    Q_air = Flow("W", "Heat from the air", brings="energy", nominal=0.1)
    Q_latent = Flow("W", "Heat that the vapour takes away", removes="energy", nominal=0.1)

    def start(self) -> None:
        self.m_w = self.m_soaked

    def coefficients(self, vapour_deficit: Real) -> tuple[Real, Real]:
        """alpha and beta, given the vapour's fall in density from the felt to the air, as a share."""
        rho = self.p_air / (R_AIR * self.T_air)
        if by_analogy(self):
            return self.alpha, self.alpha / (rho * AIR.cp_air * self.Lewis ** (2 / 3))
        nu, diffusivity = air_viscosity(self.T_air) / rho, vapour_diffusivity(self.p_air, self.T_air)

        def conductance(buoyancy: Real, D: Real) -> Real:
            rayleigh = GRAVITY * self.d**3 * buoyancy / (nu * D)
            return 0.5 * maximum(absolute(rayleigh), LEAST_RAYLEIGH) ** 0.25 * D / self.d

        heat = conductance(1 - self.surface.T / self.T_air, nu / PRANDTL)
        return rho * AIR.cp_air * heat, conductance(vapour_deficit, diffusivity)

    def equations(self) -> None:
        T, area = self.surface.T, pi * self.d**2
        at_felt, in_air = saturation_pressure(T), self.RH * saturation_pressure(self.T_air)
        alpha, beta = self.coefficients(1 - in_air / at_felt)
        wet = where(at_felt > in_air, clamp(self.m_w / (DAMP * self.m_soaked)), 1.0)
        self.G_w = wet * beta * area * (at_felt - in_air) / (R_VAPOUR * self.T_air)
        self.Q_air, self.Q_latent = alpha * area * (self.T_air - T), AIR.latent(T) * self.G_w
        self.der.m_w, self.der.m_glass, self.surface.Q = -self.G_w, 0.0, self.Q_air - self.Q_latent
        self.when(self.dips, above=self.dips_seen + 0.5).then(
            dips_seen=self.dips, m_w=self.m_soaked, m_glass=self.m_glass - (self.m_soaked - self.m_w)
        )
