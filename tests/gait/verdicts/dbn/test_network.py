import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.dbn_step import pgmpy_query
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.verdicts.dbn import Belief, Table, adapt, confine
from gaitwatch.gait.verdicts.dbn.adaptation import expected_counts, fade_and_count
from gaitwatch.gait.verdicts.dbn.interchange import read_network, write_network
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.kozlow import starting_network

STRUCTURES = {"kozlow": starting_network(), "dbn": shipped_model("skeleton").network}
EVEN = [0.25] * 4


def random_network(structure, rng):
    network = STRUCTURES[structure]
    return network.with_tables(
        {
            name: Table(rng.dirichlet(np.ones(t.probabilities.shape[-1]), t.experience.shape), t.experience)
            for name, t in network.tables.items()
        }
    )


def random_walk(network, slices, rng):
    return [
        {n.name: rng.random(len(n.states)) for n in network.nodes if rng.random() < 0.8}
        for _ in range(slices)
    ]


def filtered(network, walk, prior):
    belief = Belief(network)
    for evidence in walk:
        belief.update(evidence)
    return belief.posterior(prior)


@given(st.sampled_from(list(STRUCTURES)), st.integers(1, 3), st.integers(0, 1000))
def test_the_filter_equals_pgmpy_on_the_unrolled_network(structure, slices, seed):
    rng = np.random.default_rng(seed)
    network, prior = random_network(structure, rng), rng.dirichlet(np.ones(4)).tolist()
    walk = random_walk(network, slices, rng)
    assert filtered(network, walk, prior) == pytest.approx(pgmpy_query(network, prior, walk)(), abs=1e-9)


def test_the_scale_of_the_evidence_does_not_matter_however_long_the_walk():
    rng = np.random.default_rng(0)
    network = STRUCTURES["dbn"]
    walk = random_walk(network, 500, rng)
    faint = [{name: 1e-20 * likelihood for name, likelihood in evidence.items()} for evidence in walk]
    assert filtered(network, faint, EVEN) == pytest.approx(filtered(network, walk, EVEN), abs=1e-9)


def test_impossible_evidence_leaves_a_distribution():
    assert sum(filtered(STRUCTURES["kozlow"], [{"CAD": np.zeros(3)}] * 3, EVEN)) == pytest.approx(1)


def test_equation_7_by_hand():
    table = fade_and_count(Table(np.array([[0.9, 0.1]]), np.array([10.0])), np.array([[0.0, 1.0]]), 0.9)
    assert table.probabilities[0] == pytest.approx([0.81, 0.19])
    assert table.experience == pytest.approx([10.0])


def test_experience_settles_only_where_the_parents_were_seen():
    network = STRUCTURES["kozlow"]
    for _ in range(200):
        network = adapt(network, [([{"CAD": np.array([0.0, 1.0, 0.0])}], np.eye(4)[1])], 0.9)
    assert network.tables["CAD"].experience == pytest.approx([2, 1 / (1 - 0.9), 2, 2])
    assert network.tables["CAD"].probabilities[1] == pytest.approx([0, 1, 0], abs=1e-6)


@pytest.mark.parametrize(("structure", "node"), [("kozlow", "LSL"), ("dbn", "side")])
def test_counts_use_later_slices_too(structure, node):
    """P(state | gait, walk) is also how the walk's probability splits when the state is taken as seen."""
    rng = np.random.default_rng(1)
    network = random_network(structure, rng)
    walk = random_walk(network, 3, rng)
    walk[1].pop(node, None)
    counts = expected_counts(network, walk, np.eye(4)[2])[1][f"{node}_next"]
    explained = []
    for state in np.eye(counts.shape[-1]):
        belief = Belief(network)
        for evidence in (walk[0], walk[1] | {node: state}, walk[2]):
            belief.update(evidence)
        explained.append(belief._weights[2])
    assert counts.reshape(-1, len(explained)).sum(axis=0) == pytest.approx(explained / np.sum(explained))


def test_confining_bounds_every_probability():
    rng = np.random.default_rng(0)
    anchor = random_network("dbn", rng)
    for name, table in confine(random_network("dbn", rng), anchor, 1.5).tables.items():
        ratio = table.probabilities / anchor.tables[name].probabilities
        assert 1 / 1.5 - 1e-9 <= ratio.min() < ratio.max() <= 1.5 + 1e-9


@pytest.mark.parametrize(("structure", "ending"), [("kozlow", "net"), ("kozlow", "bif"), ("dbn", "net")])
def test_export_and_import_keep_every_table(tmp_path, structure, ending):
    network, path = random_network(structure, np.random.default_rng(0)), tmp_path / f"network.{ending}"
    write_network(path, network, EVEN)
    for name, table in read_network(path, STRUCTURES[structure]).tables.items():
        assert table.probabilities == pytest.approx(network.tables[name].probabilities, abs=1e-9)


def test_another_network_or_other_text_is_refused(tmp_path):
    path = tmp_path / "network.net"
    write_network(path, STRUCTURES["kozlow"], EVEN)
    with pytest.raises(InputError, match="needs a node side_0"):
        read_network(path, STRUCTURES["dbn"])
    path.write_text("node {")
    with pytest.raises(InputError, match=r"network\.net"):
        read_network(path, STRUCTURES["dbn"])
