import numpy as np
import pytest
from scipy.stats import f_oneway

from gaitwatch.gait.ranking.hmm import fit
from gaitwatch.gait.ranking.statistic import DESCRIPTORS, HmmStatistic, classical_f, shuffled_groups

GROUPS = np.array([*"aaabbbbcc"])


@pytest.fixture
def cells():
    rng = np.random.default_rng(1)
    return [
        [
            (ord(group) - 87) * np.sin(np.linspace(0, 6, n)) + rng.normal(0, 2, n)
            for n in rng.integers(50, 70, m)
        ]
        for group, m in zip(GROUPS, rng.integers(1, 4, len(GROUPS)), strict=True)
    ]


def test_f_follows_equations_5_to_7(cells):
    def divergence(one, other, cell):
        return np.mean(np.abs(one.log_likelihoods(cell) - other.log_likelihoods(cell)) / [*map(len, cell)])

    pairs = list(zip(cells, GROUPS, strict=True))
    overall = fit([curve for cell in cells for curve in cell])
    models = {name: fit([c for cell, group in pairs if group == name for c in cell]) for name in "abc"}
    within = sum(divergence(models[group], fit(cell), cell) for cell, group in pairs) / (9 - 3)
    between = sum(divergence(overall, models[group], cell) for cell, group in pairs) / (3 - 1)
    assert HmmStatistic(cells, 15, "anchored").evaluate(GROUPS)[0] == pytest.approx(between / within)


def test_the_classical_f_is_scipys_on_each_subjects_mean(cells):
    for name, describe in DESCRIPTORS.items():
        means = np.array([np.mean([describe(curve) for curve in cell]) for cell in cells])
        expected = f_oneway(means[:3], means[3:7], means[7:]).statistic
        assert classical_f(cells, GROUPS)[name] == pytest.approx(expected)


def test_the_classical_f_without_spread_is_never_nan():
    cells = [[np.array([0.0, top])] for top in (1, 1, 2, 2)]
    results = classical_f(cells, np.array([*"aabb"]))
    assert (results["minimum"], results["maximum"]) == (0.0, None)


def test_one_glitch_is_an_outlier_and_does_not_decide_f(cells):
    cells = [cell * 3 for cell in cells]
    clean = HmmStatistic(cells, 15, "anchored").evaluate(GROUPS)[0]
    cells[0].append(cells[0][0] + 300)
    spoilt = HmmStatistic(cells, 15, "anchored")
    assert spoilt.outliers == 1
    assert spoilt.evaluate(GROUPS)[0] == pytest.approx(clean, rel=0.4)


def test_shuffles_keep_paired_subjects_paired_and_move_the_others():
    subjects, groups = np.array([*"112233456"]), np.array([*"ababababb"])
    rng = np.random.default_rng(0)
    shuffles = np.array([shuffled_groups(subjects, groups, rng) for _ in range(50)])
    assert (np.sort(shuffles[:, :6].reshape(-1, 2)) == ["a", "b"]).all()
    assert (np.sort(shuffles[:, 6:]) == ["a", "b", "b"]).all()
    assert all(set(column) == {"a", "b"} for column in shuffles.T)
