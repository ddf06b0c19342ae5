"""Lay out the statements so that each stands below those that rest on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from statistics import mean

from proofs_checks.checking import Record

WIDTH = 1080
NODE_WIDTH = 88
NODE_HEIGHT = 28
ROW = 74


@dataclass
class Node:
    """A statement and the centre of its box."""

    claim: Record
    x: float
    y: float
    paths: list[str] = field(default_factory=list)  # in SVG, down to what it rests on


@dataclass(frozen=True)
class Graph:
    """The nodes, from the top down."""

    nodes: list[Node]
    height: float


def _route(top: Node, bottom: Node, nodes: Sequence[Node]) -> str:
    """A curve that passes each row on its way through a gap, so that it seems to touch no other box."""
    half = NODE_HEIGHT / 2
    x = top.x
    y = top.y + half
    path = f"M{x:.0f} {y:.0f}"
    for level in range(int(top.y) + ROW, int(bottom.y) + 1, ROW):
        aim = x + (bottom.x - x) * ROW / (bottom.y - level + ROW)
        boxes = [node.x for node in nodes if node.y == level and level != bottom.y]
        if hit := [centre for centre in boxes if abs(centre - aim) < NODE_WIDTH / 2 + 8]:
            aim = hit[0] + math.copysign(NODE_WIDTH / 2 + 8, aim - hit[0])
        middle = (y + level - half) / 2
        path += f" C{x:.0f} {middle:.0f} {aim:.0f} {middle:.0f} {aim:.0f} {level - half:.0f}"
        x = aim
        y = level + half
        path += f" V{y:.0f}" * (level != bottom.y)
    return path


def layout(claims: Sequence[Record]) -> Graph:
    """Put each statement one row under its lowest user, then order the rows to keep edges short."""
    by_id = {claim["id"]: claim for claim in claims}
    rests_on = {name: [other for other in by_id[name]["depends_on"] if other in by_id] for name in by_id}
    users = {name: [c["id"] for c in claims if name in c["depends_on"]] for name in by_id}

    @cache
    def depth(name: str) -> int:
        return 1 + max(map(depth, users[name]), default=-1)

    nodes = {name: Node(claim, 0, 0) for name, claim in by_id.items()}
    rows: list[list[str]] = []
    for level in sorted(set(map(depth, by_id))):
        names = [name for name in by_id if depth(name) == level]
        parts = -(-len(names) * (NODE_WIDTH + 8) // WIDTH)  # a row that is too long is folded
        rows += [names[part::parts] for part in range(parts)]
    for sweep in range(12):
        for number, row in enumerate(rows):
            if sweep:
                row.sort(
                    key=lambda name: mean(nodes[other].x for other in [*users[name], *rests_on[name], name])
                )
            for place, name in enumerate(row):
                nodes[name].x = WIDTH * (place + 0.5) / len(row)
                nodes[name].y = NODE_HEIGHT + ROW * number

    def below(name: str) -> set[str]:
        return set(rests_on[name]).union(*map(below, rests_on[name]))

    for name, node in nodes.items():
        implied = set().union(*map(below, rests_on[name]))
        node.paths = [
            _route(node, nodes[other], list(nodes.values()))
            for other in rests_on[name]
            if other not in implied
        ]
    return Graph(sorted(nodes.values(), key=lambda node: node.y), 2 * NODE_HEIGHT + ROW * (len(rows) - 1))
