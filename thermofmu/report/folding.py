"""Draws the like members of a long family as one box of the wiring diagram."""

import re
from collections.abc import Sequence
from itertools import groupby

from ..master.assembly.wiring import Joint, owner
from ..master.scenario.families import Families

_ALWAYS_DRAWN = 4  # a family of up to this many


def folded(
    units: Sequence[str], joints: Sequence[Joint], families: Families
) -> tuple[dict[str, list[str]], list[Joint]]:
    """The units that each box stands for, under the name of the first, and the joints between the boxes.

    Neighbours in a family share a box if they are joined alike to all that is outside it.
    """
    family_of = {unit: name for name in families if families[name] > _ALWAYS_DRAWN for unit in families.members(name)}

    def unnumbered(end: str) -> str:
        unit, _, port = end.partition(".")
        return f"{family_of.get(unit, unit)}.{re.sub(r'[0-9]+', '', port)}"

    links: dict[str, set[tuple[str, str]]] = {unit: set() for unit in units}
    for joint in joints:
        for here, there in (joint[:2], joint[1::-1]):
            links[owner(here)].add((unnumbered(here), unnumbered(there)))
    runs = [list(run) for _, run in groupby(units, lambda unit: (family_of.get(unit, unit), links[unit]))]
    box = {unit: run[0] for run in runs for unit in run}
    drawn: dict[tuple[str, ...], Joint] = {}
    for joint in joints:
        a, b = owner(joint.source), owner(joint.target)
        if a == b or box[a] != box[b]:
            source, target = (box[owner(end)] + end[len(owner(end)) :] for end in joint[:2])
            same = (box[a], box[b], *(map(unnumbered, joint[:2]) if {a, b} & family_of.keys() else joint[:2]))
            drawn.setdefault(same, Joint(source, target, joint.kind))
    return {run[0]: run for run in runs}, list(drawn.values())
