"""Lay out the statements so that each stands below those that rest on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import mean
from typing import Any

WIDTH, NODE_WIDTH, NODE_HEIGHT, ROW = 1080, 88, 28, 74


@dataclass
class Node:
    """A statement and the centre of its box."""

    claim: dict[str, Any]
    x: float
    y: float


@dataclass(frozen=True)
class Graph:
    """Nodes, and edges from each statement to those that it depends on."""

    nodes: list[Node]
    edges: list[tuple[Node, Node]]
    height: float


def layout(claims: Sequence[dict[str, Any]]) -> Graph:
    """Put each statement one row under its lowest user, then order the rows to keep edges short."""
    by_id = {claim["id"]: claim for claim in claims}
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
                near = {
                    name: [*users[name], *(d for d in by_id[name]["depends_on"] if d in nodes), name]
                    for name in row
                }
                row.sort(key={name: mean(nodes[other].x for other in near[name]) for name in row}.__getitem__)
            for place, name in enumerate(row):
                nodes[name].x, nodes[name].y = WIDTH * (place + 0.5) / len(row), NODE_HEIGHT + ROW * number
    edges = [(nodes[c["id"]], nodes[name]) for c in claims for name in c["depends_on"] if name in nodes]
    return Graph(list(nodes.values()), edges, 2 * NODE_HEIGHT + ROW * (len(rows) - 1))
