from dataclasses import replace

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.ranking.selection import by_rank
from gaitwatch.gait.ranking.strides import Stride
from gaitwatch.gait.ranking.study import Options, rank_strides
from gaitwatch.gait.verdicts.methods.features import LabelledWalk


def study(subjects=8, seed=0):
    """The paper's Figure 1: `timing` runs backward in the second group, so its descriptors are the same."""
    rng = np.random.default_rng(seed)
    strides = []
    for subject in range(subjects):
        for _ in range(3):
            phase = np.linspace(0, 1, rng.integers(55, 75))
            wave = np.sin(2 * np.pi * phase)
            early = rng.normal(40, 2) * np.sin(np.pi * phase**0.6) ** 2 + rng.normal(0, 1, len(phase))
            for group, timing, offset in (("fresh", early, 0), ("tired", early[::-1], 3)):
                noisy = rng.normal(15, 1.5, (3, 1)) * wave + rng.normal(0, 1, (3, len(phase)))
                curves = {"same": noisy[0], "offset": noisy[1] + offset, "timing": timing, "alike": noisy[2]}
                strides.append(Stride(f"s{subject}", group, curves, (len(phase) - 1) / 60))
    return strides


def changed(strides, **changes):
    return [replace(s, curves={name: change(s) for name, change in changes.items()}) for s in strides]


def by_name(ranking):
    return {each.parameter: each for each in ranking.ranked}


def test_timing_alone_ranks_first_and_the_classical_f_misses_it():
    first, second, *_ = rank_strides(study()).ranked
    assert (first.parameter, second.parameter) == ("timing", "offset")
    assert max(first.classical.values()) < 1e-6
    assert second.classical["mean"] > 100


def test_permutations_find_real_differences_and_no_others():
    found = by_name(rank_strides(study(), Options(permutations=39)))
    assert found["timing"].significance["p_adjusted"] <= 0.05
    assert min(found[name].significance["p_adjusted"] for name in ("same", "alike")) > 0.2


def test_with_shuffled_labels_nothing_stands_out():
    other = {"fresh": "tired", "tired": "fresh"}
    shuffled = [replace(s, group=other[s.group]) if int(s.subject[1]) % 2 else s for s in study()]
    ranked = rank_strides(shuffled, Options(permutations=19)).ranked
    assert min(each.significance["p_adjusted"] for each in ranked) > 0.2
    assert ranked[0].f < rank_strides(study()).ranked[0].f / 5


def test_the_mean_curves_peak_where_the_strides_do():
    groups = by_name(rank_strides(study()))["timing"].groups
    for name, peak in (("fresh", 0.315), ("tired", 0.685)):
        samples, values = groups[name].smoothed()
        assert samples[values.argmax()] / 65 == pytest.approx(peak, abs=0.07)
        assert values.max() == pytest.approx(40, abs=4)


def test_the_unit_does_not_change_the_result():
    factors = {"x": 1, "x_rad": np.pi / 180, "x_m": 0.001, "x_mm": 1, "unnamed": 0.001}
    changes = {name: lambda s, by=factor: s.curves["timing"] * by for name, factor in factors.items()}
    found = by_name(rank_strides(changed(study(4), **changes)))
    assert [found[name].scale for name in factors] == ["degrees"] * 2 + ["standardised"] * 3
    assert found["x_rad"].f == pytest.approx(found["x"].f)
    assert found["x_m"].f == pytest.approx(found["x_mm"].f) == pytest.approx(found["unnamed"].f)


def test_constant_and_missing_curves_are_named_and_the_rest_is_ranked():
    strides = changed(
        study(4),
        flat=lambda s: s.curves["same"] * 0 + 3,
        absent=lambda s: s.curves["same"] * np.nan,
        halved=lambda s: s.curves["same"] * (np.nan if s.group == "tired" else 1),
        holed=lambda s: np.where(np.arange(len(s.curves["same"])) % 20 == 5, np.nan, s.curves["timing"]),
    )
    ranking = rank_strides(strides)
    assert [each.parameter for each in ranking.ranked] == ["holed"]
    assert np.isfinite(ranking.ranked[0].f)
    for note, words in zip(ranking.notes, ("constant", "missing", "'tired'", "filled in"), strict=True):
        assert words in note


def test_identical_subjects_give_a_finite_f():
    strides = [replace(stride, subject=subject) for stride in study(1) for subject in "ab"]
    assert np.isfinite([each.f for each in rank_strides(strides).ranked]).all()


@pytest.mark.parametrize(
    ("strides", "message"),
    [
        ([stride for stride in study(3) if stride.group == "fresh"], "two groups or more"),
        (study(1), "one subject only"),
        (changed(study(2), flat=lambda s: np.ones(60)), "flat is left out: it is constant"),
        ([], "no group has"),
    ],
)
def test_a_study_that_cannot_be_ranked_says_why(strides, message):
    with pytest.raises(InputError, match=message):
        rank_strides(strides)


def test_selection_keeps_the_best_signals_features_and_sees_only_its_fold():
    held_out = changed(
        study(12, seed=1), timing=lambda s: s.curves["same"], same=lambda s: s.curves["timing"]
    )
    strides = study(3) + [replace(stride, subject="x" + stride.subject) for stride in held_out]
    features = dict.fromkeys(["left_peak_timing", "left_same_in_swing", "step_share"], 0.0)
    walks = [LabelledWalk([features], "normal", f"s{subject}") for subject in range(3)]
    assert by_rank(strides, keep=1)(walks) == ["left_peak_timing", "right_peak_timing", "step_share"]
