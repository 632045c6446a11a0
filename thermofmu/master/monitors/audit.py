"""Checks that what the units say they store matches what they say has flowed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..assembly.machine import Machine
from ..assembly.rows import Block, Columns
from ..assembly.wiring import owner

#: A relative error above this is pointed out to the user.
CLOSED = 1e-6


def leaking_unit(balance: dict[str, Any]) -> str | None:
    """The unit with the largest residual in a reported balance, unless the machine and every unit close."""
    errors = balance["unit_errors"]
    return max(errors, key=errors.get) if max(balance["error"], *errors.values()) > CLOSED else None


@dataclass
class _Term:
    """A flow in one unit's balance."""

    name: str
    direction: int
    #: Seconds by which the unit's books trail the rows.
    lag: float
    #: Whether it crosses the boundary of the machine, or only passes between two balances.
    external: bool
    #: The sum over all rows so far, and what the unit had booked when the balance last closed.
    total: float = 0.0
    booked: float = 0.0


def _amount_unit(rate: str) -> str:
    return "J" if rate == "W" else rate.removesuffix("/s") if rate.endswith("/s") else f"{rate}.s"


class Balance:
    """One conserved quantity, in every unit that holds or carries it.

    A unit's residual is the change of its inventories less its flows. Over the machine the inner flows cancel, up to
    those in transit, which follow from the last step's flows and are not whatever is left over.
    """

    def __init__(self, machine: Machine, quantity: str, first: Columns, exchanges: bool) -> None:
        signals, sources = machine.signals, machine.wiring.sources
        self._first = first
        self._inventories = [name for name, signal in signals.items() if signal.holds == quantity]
        carrying = [name for name, signal in signals.items() if signal.carries == quantity]
        inner = {end for name in carrying if sources.get(name) in carrying for end in (name, sources[name])}
        self._terms = [
            _Term(
                name,
                signals[name].direction,
                machine.wiring.lag(name) * machine.scenario.step if exchanges else 0.0,
                name not in inner,
            )
            for name in carrying
        ]
        self.unit = signals[self._inventories[0]].unit if self._inventories else _amount_unit(signals[carrying[0]].unit)
        self._worst = dict.fromkeys(map(owner, self._inventories + carrying), 0.0)
        self._worst_total = self._largest = self._throughput = self._change = self._in_transit = 0.0

    def add(self, dt: np.ndarray, values: Columns, means: Columns, level: np.ndarray) -> None:
        """Take a block's rows after its first. Balances close only at the `level` rows, where no unit is mid-step."""
        residuals = {unit: np.zeros(len(level)) for unit in self._worst}
        changes = [values[name][level] - self._first[name] for name in self._inventories]
        for name, change in zip(self._inventories, changes, strict=True):
            residuals[owner(name)] += change
        in_transit = np.zeros(len(level))
        for term in self._terms:
            amounts = means[term.name] * dt
            carried = term.total + np.cumsum(amounts)
            term.total = carried[-1]
            unbooked = term.lag * (values[term.name][level] - self._first[term.name])
            booked = term.direction * (carried[level] - unbooked)
            term.booked = float(booked[-1]) if len(level) else term.booked
            residuals[owner(term.name)] -= booked
            in_transit += 0.0 if term.external else term.direction * unbooked
            self._throughput += term.external * float(np.abs(amounts).sum()) / 2
        if len(level):
            self._largest = max(self._largest, float(np.max(sum(abs(values[name]) for name in self._inventories))))
            self._worst = {unit: max(self._worst[unit], float(np.abs(r).max())) for unit, r in residuals.items()}
            self._worst_total = max(self._worst_total, float(np.abs(sum(residuals.values())).max()))
            self._change, self._in_transit = float(sum(change[-1] for change in changes)), float(in_transit[-1])

    def saved(self) -> dict[str, Any]:
        sums = [self._worst_total, self._largest, self._throughput, self._change, self._in_transit]
        return {"terms": {t.name: [t.total, t.booked] for t in self._terms}, "worst": self._worst, "sums": sums}

    def restore(self, saved: dict[str, Any]) -> None:
        self._worst_total, self._largest, self._throughput, self._change, self._in_transit = saved["sums"]
        self._worst |= saved["worst"]
        for term in self._terms:  # a later release may give a unit another port
            term.total, term.booked = saved["terms"].get(term.name, (0.0, 0.0))

    def report(self) -> dict[str, Any]:
        """The largest residuals of the run, relative to the inventory or the throughput, whichever is larger."""
        scale = max(self._largest, self._throughput) or 1.0
        return {
            "error": self._worst_total / scale,
            "largest_residual": self._worst_total,
            "unit": self.unit,
            "inventory_at_start": float(sum(self._first[name] for name in self._inventories)),
            "inventory_change": self._change,
            "in_transit": self._in_transit,
            "throughput": self._throughput,
            "inflows": {term.name: term.booked for term in self._terms if term.external},
            "unit_errors": {unit: worst / scale for unit, worst in self._worst.items()},
        }


class Audit:
    """The balances of mass, energy and whatever else the units declare."""

    def __init__(self, machine: Machine, first_row: np.ndarray, exchanges: bool) -> None:
        self._machine, self._period = machine, machine.common_steps if exchanges else 1
        declared = (quantity for signal in machine.signals.values() for quantity in (signal.holds, signal.carries))
        first = Columns(machine, first_row)
        self._balances = {q: Balance(machine, q, first, exchanges) for q in dict.fromkeys(declared) if q}

    def add(self, block: Block) -> None:
        values, means = (Columns(self._machine, rows[1:]) for rows in (block.values, block.means))
        level = np.arange(self._period - 1, len(block.time) - 1, self._period)  # blocks begin at such rows
        for balance in self._balances.values():
            balance.add(np.diff(block.time), values, means, level)

    def saved(self) -> dict[str, Any]:
        return {quantity: balance.saved() for quantity, balance in self._balances.items()}

    def restore(self, saved: dict[str, Any]) -> None:
        for quantity, balance in self._balances.items():
            balance.restore(saved[quantity])

    def report(self) -> dict[str, Any]:
        """`QUANTITY_error` for each quantity, null for mass or energy if no unit declares it, and the details."""
        balances = {quantity: balance.report() for quantity, balance in self._balances.items()}
        errors = {f"{quantity}_error": balance["error"] for quantity, balance in balances.items()}
        return {"mass_error": None, "energy_error": None, **errors, "balances": balances}
