"""The network's nodes and tables.

The gait type is hidden, lasts for the whole walk, and is a parent of every node. A node may also have
parents in its own slice, and itself in the slice before.
"""

from dataclasses import asdict, dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import GAITS

GAIT_NODE = "gait"


@dataclass(frozen=True)
class Node:
    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...] = ()
    """In the same slice, and listed before this node."""
    remembers: bool = False
    """Whether its state in the slice before is a parent too."""

    @property
    def later_table(self) -> str:
        """The table for every slice but the first, whose table has the node's own name."""
        return f"{self.name}_next" if self.remembers else self.name


@dataclass(frozen=True)
class Table:
    probabilities: np.ndarray
    """Axes: gait, the state before (in a `_next` table), each parent, the node's own state."""
    experience: np.ndarray
    """How many cases each parent configuration stands for."""


@dataclass(frozen=True)
class Chain:
    """Nodes that arcs join once the gait type is known. Their joint states are numbered."""

    nodes: list[Node]
    states: dict[str, np.ndarray]
    """Each node's state in each joint state."""
    memory: np.ndarray
    """For each joint state, the number of what the next slice needs of it. Memory 0 is "no slice yet"."""
    cells: dict[str, tuple[np.ndarray, np.ndarray]]
    """For each table: the memories it serves, and its flat cell for each of them and each joint state."""


@dataclass(frozen=True)
class Network:
    """Learning makes a new network, so a walk under way keeps the tables that it began with."""

    nodes: tuple[Node, ...]
    tables: dict[str, Table]

    def __post_init__(self) -> None:
        for name, (node, parents) in self.families().items():
            shape = (*map(len, parents.values()), len(node.states))
            table = self.tables[name]
            if table.probabilities.shape != shape or table.experience.shape != shape[:-1]:
                raise ValueError(f"the table {name} should have the shape {shape}")
            if not (table.probabilities >= 0).all() or abs(table.probabilities.sum(-1) - 1).max() > 1e-6:
                raise ValueError(f"the table {name} has a row that is not a distribution")
            if not (table.experience > 0).all():
                raise ValueError(f"the table {name} has experience that is not positive")

    def families(self) -> dict[str, tuple[Node, dict[str, tuple[str, ...]]]]:
        """For each table: its node, and the states of its parents in the order of its axes."""
        states = {node.name: node.states for node in self.nodes}
        gait: dict[str, tuple[str, ...]] = {GAIT_NODE: GAITS}
        families = {}
        for node in self.nodes:
            parents = {name: states[name] for name in node.parents}
            families[node.name] = node, gait | parents
            if node.remembers:
                families[node.later_table] = node, gait | {f"{node.name}_before": node.states} | parents
        return families

    @cached_property
    def chains(self) -> list[Chain]:
        groups: list[set[str]] = []
        for node in self.nodes:
            joined = [group for group in groups if group & set(node.parents)]
            groups = [group for group in groups if group not in joined] + [{node.name}.union(*joined)]
        return [_chain([node for node in self.nodes if node.name in group]) for group in groups]

    @cached_property
    def transitions(self) -> list[np.ndarray]:
        """For each chain, P(joint state | gait, memory) as (gait, memory, joint state)."""
        steps = []
        for chain in self.chains:
            steps.append(np.ones((len(GAITS), chain.memory.max() + 1, len(chain.memory))))
            for name, (served, cells) in chain.cells.items():
                steps[-1][:, served] *= self.tables[name].probabilities.reshape(len(GAITS), -1)[:, cells]
        return steps

    @cached_property
    def forward_pass(self) -> tuple[np.ndarray, np.ndarray]:
        """The first slice's distribution, and the matrix that leads to the next, for every chain and gait.

        Chains are padded to one size. A last column of ones sums the states in the same product.
        """
        size = max(len(chain.memory) for chain in self.chains)
        first = np.zeros((len(self.chains), len(GAITS), 1, size + 1))
        onward = np.zeros((len(self.chains), len(GAITS), size, size + 1))
        for i, (chain, step) in enumerate(zip(self.chains, self.transitions, strict=True)):
            used = len(chain.memory)
            first[i, :, 0, :used], onward[i, :, :used, :used] = step[:, 0], step[:, chain.memory]
        first[..., -1] = onward[..., -1] = 1.0
        return first, onward

    def with_tables(self, tables: dict[str, Table]) -> "Network":
        network = Network(self.nodes, tables)
        network.__dict__["chains"] = self.chains  # they depend on the nodes alone
        return network

    def to_dict(self) -> dict[str, Any]:
        return {
            "nodes": [
                asdict(node) | {"states": list(node.states), "parents": list(node.parents)}
                for node in self.nodes
            ],
            "tables": {
                name: {"probabilities": table.probabilities.tolist(), "experience": table.experience.tolist()}
                for name, table in self.tables.items()
            },
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Network":
        nodes = tuple(
            Node(node["name"], tuple(node["states"]), tuple(node["parents"]), node["remembers"])
            for node in stored["nodes"]
        )
        tables = {
            name: Table(np.array(table["probabilities"], float), np.array(table["experience"], float))
            for name, table in stored["tables"].items()
        }
        return cls(nodes, tables)


def _chain(nodes: list[Node]) -> Chain:
    sizes = {node.name: len(node.states) for node in nodes}
    states = dict(zip(sizes, np.indices(list(sizes.values())).reshape(len(nodes), -1), strict=True))
    kept = [node.name for node in nodes if node.remembers]
    memories = prod(sizes[name] for name in kept)
    before = dict(zip(kept, np.indices([sizes[n] for n in kept]).reshape(len(kept), memories), strict=True))

    def number(names: list[str]) -> np.ndarray:
        flat = np.zeros(prod(sizes.values()), dtype=int)
        for name in names:
            flat = flat * sizes[name] + states[name]
        return flat

    cells = {}
    for node in nodes:
        family = [*node.parents, node.name]
        served = np.arange(1 if node.remembers else memories + 1)
        cells[node.name] = served, np.tile(number(family), (len(served), 1))
        if node.remembers:
            later = before[node.name][:, None] * prod(sizes[name] for name in family) + number(family)
            cells[node.later_table] = np.arange(1, memories + 1), later
    return Chain(nodes, states, number(kept) + 1, cells)
