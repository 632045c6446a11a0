"""The vane motor as Elagin's program PRDVM has it: series geometry, one-way ports, a receiver, and its slips.

psi counts from the widest gap. With q = 2 the volume's rate has the program's wrong factor, and with q = 1 it is true.
"""

from thermofmu.model import Discrete, Experiment, Explicit, Output, Parameter, State, Unit
from thermofmu.model.maths import concat, cos, maximum, modulo, pi, sin, where
from thermofmu.physics.chambers.balances import Side, carried, orifice
from thermofmu.physics.chambers.vane_forces import Blade, Vane, face_friction, journal_friction, spindle_oil_viscosity
from thermofmu.physics.flow.valve_areas import EndLoss, air_viscosity, slit_flow, uncovered

R, Z, W, WALL = 287.0, 6, 4000 * pi / 30, 293.0
ROTOR, E, L, D, GAP, RECEIVER = 0.030, 0.006, 0.085, 0.004, 1e-4, 0.1
BORE, B, OIL = ROTOR + E, 2 * pi / Z, spindle_oil_viscosity(WALL)
BLADE = Blade(ROTOR, ROTOR, L, D, 0.024, 1400 * L * D * 0.024, GAP, 2.5e-5, 0.0, 2e-4)
PASSAGE = pi / 4 * 0.012**2


def cv(T):
    t = T - 273
    return 717 + 0.2223 * t - 4.978e-5 * t**2 + 2.469e-9 * t**3


def gas(p, T):
    return Side(p, p / (R * T), (cv(T) + R) * T, 1.4)


def leak(a, b, gap, width, length):
    RT = where(a.p >= b.p, a.p / a.rho, b.p / b.rho)
    length *= 2 * (1 + gap / maximum(width, 1e-9))
    return slit_flow(a.p, b.p, gap, width, length, RT, air_viscosity(RT / R), EndLoss(3.5, 1.2e-4, 0.5, 4))


def port(psi, opens, closes, length, aspect):
    def passed(angle):
        return uncovered(where(angle > closes, length, BORE * (angle - opens)), length)

    return aspect * (passed(psi + B / 2) - passed(psi - B / 2))


def vane(f):
    tip = BORE + E * cos(f) - (E * sin(f)) ** 2 / (2 * BORE)
    Y = tip - ROTOR
    return Vane(Y, -sin(f) * (E + E * E * cos(f) / BORE), tip, 0.0, 0.0, Y * (ROTOR + Y / 2))


class VaneListing(Unit):
    solver = Explicit(tolerance=1e-5, max_step=1e-4, order=3)
    experiment = Experiment(stop=0.06, step=1e-3)

    q = Parameter(2.0, "1", "Factor in the rate of the vanes' volume")

    rho = State("kg/m3", "Density in each cell", start=1.4e5 / (R * WALL), size=Z)
    T = State("K", "Temperature in each cell", start=WALL, size=Z)
    rho_receiver = State("kg/m3", "Density in the receiver", start=5e5 / (R * WALL))
    totals = State("1", "Integrals of air, shaft torque and friction torque", start=0.0, nominal=1e-2, size=3)
    revolutions = Discrete("1", "Whole revolutions", start=0.0)
    means = Discrete("1", "Those three over the last revolution", start=0.0, size=3)
    speed = Discrete("m/s", "Mean speed in the passage", start=0.0)
    loss = Discrete("Pa", "Its loss", start=1e5)
    shown = Output("1", "The printed columns from p on", size=10)

    def equations(self):
        T_receiver = WALL * (self.rho_receiver * R * WALL / 5e5) ** 0.4
        supply, exhaust = gas(self.rho_receiver * R * T_receiver - self.loss, T_receiver), gas(1.4e5, WALL)
        angles = [modulo(W * self.time + i * B, 2 * pi) for i in range(Z)]
        cells = [gas(self.rho[i] * R * self.T[i], self.T[i]) for i in range(Z)]
        vanes = [vane(psi + B / 2) for psi in angles]
        contacts = [BLADE.contact(leading, W, OIL) for leading in vanes]
        friction = sum(contact.M_tip + contact.M_ends for contact in contacts)
        friction += face_friction(W, OIL, ROTOR, GAP) / 2 + 8 * journal_friction(W, OIL, 0.07, 0.015, 1e-5)
        pairs = [(cells[i], cells[(i + 1) % Z]) for i in range(Z)]
        torque = sum((a.p - b.p) * L * v.crescent_slope for (a, b), v in zip(pairs, vanes, strict=True)) - friction
        ahead = [
            carried(leak(a, b, contact.film, L, D) + leak(a, b, GAP, v.protrusion, D), a, b)
            for (a, b), v, contact in zip(pairs, vanes, contacts, strict=True)
        ]

        rates, air = [], 0.0
        for i, (psi, cell) in enumerate(zip(angles, cells, strict=True)):
            ratio, T = E / (2 * BORE), self.T[i]
            B1 = B * (1 - ratio) + 2 * sin(B / 2) * cos(psi) + ratio * sin(B) * cos(2 * psi)
            B2 = 2 + 2 * cos(B / 2) * cos(psi) - ratio * (1 - cos(B) * cos(2 * psi))
            V = BORE * L * E * B1 - L * E * D / 2 * B2 + 3e-6
            dV = -W * BORE * L * E * (2 * sin(B / 2) * sin(psi) + 2 * ratio * sin(B) * sin(2 * psi))
            dV += W * L * E * D * (self.q * cos(B / 2) * sin(psi) + ratio * cos(B) * sin(2 * psi))
            wall = 2 * BORE * E * B1 + L * E * B2 + L * (B * (2 * BORE - E) + 2 * E * sin(B / 2) * cos(psi))
            areas = port(psi, 3.664, 4.362, BORE * 0.624, 1.0), port(psi, 0.524, 2.095, BORE * 1.633, 0.5)
            drawn = maximum(orifice(areas[0], supply, cell).mdot, 0.0)
            faces = 2.18 * maximum(leak(cell, exhaust, GAP, B * ROTOR, ROTOR), 0.0)
            sent = maximum(orifice(areas[1], cell, exhaust).mdot, 0.0) + faces
            mdot = drawn - sent + ahead[i - 1].mdot - ahead[i].mdot
            Hdot = drawn * supply.h - sent * cell.h + ahead[i - 1].Hdot - ahead[i].Hdot
            heating = Hdot - mdot * cv(T) * T - cell.p * dV + 15 * cell.rho * wall * (WALL - T)
            rates.append(((mdot - cell.rho * dV) / V, heating / (cell.rho * V * cv(T))))
            air += drawn
            if i == 0:
                film, slot = contacts[0], W * vanes[0].slope
                self.shown = concat(cell.p, V, torque, *areas, faces, film.film, film.drag, film.centrifugal, slot)
        self.der.rho, self.der.T = (concat(*column) for column in zip(*rates, strict=True))
        self.der.rho_receiver, self.der.totals = -air / RECEIVER, concat(air, torque, friction)

        means = self.totals * W / (2 * pi)
        speed = means[0] / (self.rho_receiver * PASSAGE)
        self.when(W * self.time, above=2 * pi * (self.revolutions + 1)).then(
            revolutions=self.revolutions + 1,
            totals=0 * self.totals,
            means=means,
            speed=speed,
            loss=9 * self.rho_receiver * speed**2 / 2,
        )
