"""Draws the README's picture: `python -m docs.tools.plot`."""

from pathlib import Path

import matplotlib.pyplot as plt

import thermofmu


def main() -> None:
    result = thermofmu.run("refrigerator", stop="4h")
    hours = result.time / 3600
    figure, (temperatures, pressures, charge) = plt.subplots(1, 3, figsize=(12, 3), layout="constrained")
    for label, name in (("fresh food", "cabinet.T_f"), ("freezer", "cabinet.T_z")):
        temperatures.plot(hours, result[name] - 273.15, label=label)
    for label, name in (("condenser", "condenser.p"), ("evaporator", "evaporator.p_1")):
        pressures.plot(hours, result[name] / 1e5, label=label)
    places = {
        "oil": result["crankcase.m_dissolved"],
        "shell": result["crankcase.m"],
        "evaporator": result["evaporator.m_1"] + result["evaporator.m_2"],
        "condenser": result["condenser.m"],
    }
    charge.stackplot(hours, *(1000 * mass for mass in places.values()), labels=list(places), alpha=0.85)
    charge.set_ylim(0, 70)
    for axes, label in ((temperatures, "Temperature, °C"), (pressures, "Pressure, bar"), (charge, "Charge, g")):
        axes.set(xlabel="Time, h", ylabel=label, xlim=(0, 4))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, ncols=2, loc="upper right", fontsize=9)
    figure.savefig(Path(__file__).parent.with_name("refrigerator.png"), dpi=100)


if __name__ == "__main__":
    main()
