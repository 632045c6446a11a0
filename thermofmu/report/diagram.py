"""The wiring diagram, as shapes in pixels for the page's SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import dist

from ..master.assembly.wiring import Joint, owner
from .labels import CHARACTER, Point, Room, along
from .placement import place
from .routing import HALF_HEIGHT, HALF_WIDTH, Router

KINDS = ("fluid", "port", "signal")
_PITCH = 17  # pixels between the router's nodes
_CELL = 2 * HALF_WIDTH + 9, 2 * HALF_HEIGHT + 5  # nodes between the centres of boxes
_FONT, _MARGIN = 11, 12


@dataclass
class Wire:
    joint: Joint
    corners: list[Point]
    label: str
    label_at: Point = (0.0, 0.0)

    @property
    def label_width(self) -> float:
        return _FONT * CHARACTER * len(self.label) + 10


class Diagram:
    """`boxes` has the centre of each unit, and `view` the left, top, width and height of it all."""

    box = 2 * HALF_WIDTH * _PITCH, 2 * HALF_HEIGHT * _PITCH

    def __init__(self, units: Sequence[str], joints: Sequence[Joint]) -> None:
        centres = {unit: (x * _CELL[0], y * _CELL[1]) for unit, (x, y) in place(units, joints).items()}
        self.boxes = {unit: (x * _PITCH, y * _PITCH) for unit, (x, y) in centres.items()}
        router, self.wires = Router(centres.values()), []

        def precedence(joint: Joint) -> tuple[int, float]:
            return KINDS.index(joint.kind), dist(centres[owner(joint.source)], centres[owner(joint.target)])

        for joint in sorted(joints, key=precedence):
            nodes = router.route(centres[owner(joint.source)], centres[owner(joint.target)])
            label = " → ".join(dict.fromkeys(end.partition(".")[2] for end in (joint.source, joint.target)))
            self.wires.append(Wire(joint, [(x * _PITCH, y * _PITCH) for x, y in nodes], label))
        room = Room(point for wire in self.wires for point in along(wire.corners))
        for centre in self.boxes.values():
            room.take(centre, *self.box)
        for wire in self.wires:
            wire.label_at = room.place(_beside(wire), wire.label_width, _FONT + 5)
        self.view = self._view()

    def _view(self) -> tuple[float, float, float, float]:
        shapes: list[tuple[Point, Point]] = [(centre, self.box) for centre in self.boxes.values()]
        shapes += [(wire.label_at, (wire.label_width, _FONT)) for wire in self.wires]
        shapes += [(corner, (0, 0)) for wire in self.wires for corner in wire.corners]
        left, top = (min(at[i] - size[i] / 2 for at, size in shapes) - _MARGIN for i in (0, 1))
        right, bottom = (max(at[i] + size[i] / 2 for at, size in shapes) + _MARGIN for i in (0, 1))
        return left, top, right - left, bottom - top


def _beside(wire: Wire) -> list[Point]:
    """Places for a wire's label, the middle of its longest stretch first."""
    places = []
    for a, b in sorted(pairwise(wire.corners), key=lambda ends: -dist(*ends)):
        dx, dy = (0.0, 10.5) if a[1] == b[1] else (-wire.label_width / 2 - 1, 0.0)
        for share in (0.5, 0.35, 0.65, 0.2, 0.8):
            x, y = (start + share * (end - start) for start, end in zip(a, b, strict=True))
            places += [(x - dx, y - dy), (x + dx, y + dy)]
    return places
