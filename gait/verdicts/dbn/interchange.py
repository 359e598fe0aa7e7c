"""The network unrolled for pgmpy, and through it as Hugin NET and BIF files."""

from pathlib import Path
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import GAITS
from gaitwatch.gait.files.tables import read_text
from gaitwatch.gait.verdicts.dbn.structure import GAIT_NODE, Network, Node, Table

_ROUNDING = 0.02  # how far from 1 the sum of an imported row may be
_LEAST_PROBABILITY = 1e-12
"""Other tools round small probabilities to 0, which would let one stride rule a gait out for good."""


def variable(node: str, slice_number: int) -> str:
    return f"{node}_{slice_number}"


def _family(network: Network, node: Node, t: int) -> tuple[str, dict[str, list[str]]]:
    """A node's table in slice t, and the states of the variable along each of its axes."""
    states = {other.name: list(other.states) for other in network.nodes}
    before = [(node.name, t - 1)] if t and node.remembers else []
    members = [*before, *((parent, t) for parent in node.parents), (node.name, t)]
    axes = {GAIT_NODE: [*map(str, GAITS)]} | {variable(name, when): states[name] for name, when in members}
    return node.later_table if t else node.name, axes


def unrolled(network: Network, prior: list[float], slices: int = 2) -> Any:
    """A pgmpy network of `gait` and, for each slice t from 0, every `NODE_t`."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    graph = DiscreteBayesianNetwork()
    graph.add_node(GAIT_NODE)
    graph.add_cpds(
        TabularCPD(GAIT_NODE, len(GAITS), np.array(prior)[:, None], state_names={GAIT_NODE: list(GAITS)})
    )
    for t in range(slices):
        for node in network.nodes:
            table, axes = _family(network, node, t)
            *parents, child = axes
            *counts, size = network.tables[table].probabilities.shape
            columns = network.tables[table].probabilities.reshape(-1, size).T
            graph.add_edges_from((parent, child) for parent in parents)
            graph.add_cpds(TabularCPD(child, size, columns, parents, counts, state_names=axes))
    return graph


def _is_hugin(path: Path) -> bool:
    if path.suffix.lower() not in (".net", ".bif"):
        raise InputError(f"{path}: is neither Hugin NET nor BIF by its ending; use .net or .bif")
    return path.suffix.lower() == ".net"


def write_network(path: Path, network: Network, prior: list[float]) -> None:
    """Two slices, which hold every table."""
    hugin = _is_hugin(path)
    from pgmpy.readwrite import BIFWriter, NETWriter

    class ExactNETWriter(NETWriter):
        """pgmpy's own rounds to a few decimals, and numpy shortens a large table with an ellipsis."""

        def net_cpd(self, var_name: str) -> str:
            return _nested(np.moveaxis(self.tables[var_name], 0, -1))

    graph = unrolled(network, prior)
    try:
        path.write_text(str(ExactNETWriter(graph) if hugin else BIFWriter(graph)), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from error


def _nested(values: np.ndarray) -> str:
    if values.ndim == 1:
        return "(" + " ".join(np.format_float_positional(value, trim="0") for value in values) + ")"
    return "(" + "\n".join(map(_nested, values)) + ")"


def read_network(path: Path, like: Network) -> Network:
    """`like` with the file's probabilities. Nodes, states and arcs must be the same; experience is kept."""
    hugin, text = _is_hugin(path), read_text(path)
    from pgmpy.readwrite import BIFReader, NETReader

    try:
        graph = (NETReader if hugin else BIFReader)(string=text).get_model()
    except Exception as error:  # pgmpy's parsers raise whatever their first wrong step does
        cause = " ".join(str(error).split())[:100]
        raise InputError(
            f"{path}: cannot be parsed ({cause}); start from `gaitwatch model export`"
        ) from error
    tables: dict[str, Table] = {}
    for t in range(2):
        for node in like.nodes:
            name, axes = _family(like, node, t)
            probabilities = _probabilities(path, graph, axes)
            if name in tables and not np.allclose(probabilities, tables[name].probabilities, atol=1e-6):
                raise InputError(f"{path}: {name}_0 and {name}_1 share one table; give them the same values")
            tables[name] = Table(probabilities, like.tables[name].experience)
    return like.with_tables(tables)


def _probabilities(path: Path, graph: Any, axes: dict[str, list[str]]) -> np.ndarray:
    *parents, child = axes
    cpd = graph.get_cpds(child) if child in graph else None
    if cpd is None or {v: set(cpd.state_names[v]) for v in cpd.variables} != {v: set(axes[v]) for v in axes}:
        raise InputError(
            f"{path}: needs a node {child} with the model's states and the parents {', '.join(parents)}; "
            "give the model that it was exported from"
        )
    values = cpd.values.transpose([cpd.variables.index(name) for name in axes])
    values = values[np.ix_(*([cpd.state_names[v].index(state) for state in axes[v]] for v in axes))]
    if not ((values >= 0).all() and (np.abs(values.sum(axis=-1) - 1) < _ROUNDING).all()):
        raise InputError(
            f"{path}: the table of {child} has a row that is no distribution; make each sum to 1"
        )
    values = np.maximum(values, _LEAST_PROBABILITY)
    return values / values.sum(axis=-1, keepdims=True)
