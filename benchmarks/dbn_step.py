"""One step of the network's filter against pgmpy on the same two slices: python -m benchmarks.dbn_step."""

import time
import warnings
from collections.abc import Callable

import numpy as np

from gaitwatch.gait.verdicts.dbn import Belief, Likelihoods, Network
from gaitwatch.gait.verdicts.dbn.interchange import unrolled, variable
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

ROUNDS = 30


def pgmpy_query(network: Network, prior: list[float], walk: list[Likelihoods]) -> Callable[[], np.ndarray]:
    """P(gait | walk) by variable elimination on the unrolled network, which is built beforehand.

    Soft evidence is an observed child of its node, whose table holds the likelihoods.
    """
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.inference import VariableElimination

    model, observed = unrolled(network, prior, len(walk)), {}
    states = {node.name: list(node.states) for node in network.nodes}
    for t, evidence in enumerate(walk):
        for node, likelihood in evidence.items():
            parent, child = variable(node, t), f"seen_{node}_{t}"
            names = {child: ["yes", "no"], parent: states[node]}
            model.add_edge(parent, child)
            model.add_cpds(
                TabularCPD(child, 2, [likelihood, 1 - likelihood], [parent], [len(likelihood)], names)
            )
            observed[child] = "yes"
    engine = VariableElimination(model)
    return lambda: engine.query(["gait"], observed, show_progress=False).values


def _cost_ms(work: Callable[[], object], repeats: int) -> float:
    started = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started) / repeats * 1e3


def measure() -> dict[str, float]:
    """Milliseconds of CPU to take in one slice's evidence and give P(gait), on the shipped network."""
    model = shipped_model("skeleton")
    assert isinstance(model, NetworkModel)
    network, prior, rng = model.network, model.header.prior(), np.random.default_rng(0)
    walk = [{node.name: rng.random(len(node.states)) for node in network.nodes} for _ in range(2)]
    belief, query = Belief(network), pgmpy_query(network, prior, walk)
    belief.update(walk[0])

    def step() -> list[float]:
        belief.update(walk[1])
        return belief.posterior(prior)

    difference = np.abs(query() - step()).max()
    rounds = [(_cost_ms(step, 1000), _cost_ms(query, 10)) for _ in range(ROUNDS)]
    ours_ms, reference_ms = np.min(rounds, axis=0).tolist()
    return {
        "ours_ms": ours_ms,
        "reference_ms": reference_ms,
        "speedup": reference_ms / ours_ms,
        "largest_difference": float(difference),
    }


if __name__ == "__main__":
    figures = measure()
    print("filter step          {ours_ms:7.4f} ms".format(**figures))
    print("VariableElimination  {reference_ms:7.4f} ms".format(**figures))
    print("{speedup:.0f} times faster; they differ by {largest_difference:.0e}".format(**figures))
