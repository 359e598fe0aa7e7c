import re

import numpy as np
import pytest

from gaitwatch.gait.simulator import stored
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.findings import explain
from gaitwatch.gait.verdicts.findings.measures import MEASURES, part_of, seen_as
from gaitwatch.gait.verdicts.findings.usual import shipped_ranges
from gaitwatch.gait.verdicts.methods import Judge, shipped_model
from gaitwatch.gait.verdicts.methods.features import mirror, sideless
from validation.motions import evidence_of

MODEL = shipped_model("skeleton")


def slices_of(limp):
    motion = walk(stored.nearest(Walker(speed_mps=1.0, limp=limp)), noise_m=0.003).motion
    return [features for evidence in evidence_of(motion) for features in evidence.slices]


def judged(slices):
    judge = Judge(MODEL)
    for features in slices:
        judge.update(features)
    return judge


def test_a_stiff_knee_is_named_with_its_side_its_figure_and_the_usual_range():
    slices = slices_of(Limp("left", "stiff_knee", 1.0))
    found = explain(judged(slices).filter)[0]
    [knee] = [each for each in found if each.part == "knees"]
    assert knee.side == "left" and knee.value > knee.usual[1]
    assert re.fullmatch(
        rf"\w+ the left knee {knee.value:g}. less .* \(usual: under {knee.usual[1]:g}.\)", knee.text
    )
    assert [each.weight for each in found] == sorted((each.weight for each in found), reverse=True)
    image = explain(judged(map(mirror, slices)).filter)[0]
    assert [(f.side, f.value) for f in image if f.part == "knees"] == [("right", knee.value)]


@pytest.mark.parametrize("kind", ["antalgic", "stiff_knee"])
def test_the_parts_that_are_named_moved_the_verdict_more_than_all_the_others(kind):
    slices = slices_of(Limp("right", kind, 0.8))
    named = {each.part for each in explain(judged(slices).filter)[0]}
    usual = shipped_ranges()["skeleton"].features

    def normal_without(replaced):
        names = [name for name in slices[0] if sideless(name) in usual and replaced(part_of(name))]
        return judged(s | {n: usual[sideless(n)][0] for n in names} for s in slices).probabilities()["normal"]

    before = judged(slices).probabilities()["normal"]
    assert normal_without(named.__contains__) > max(before, normal_without(lambda part: part not in named))


def test_every_measure_has_a_usual_range_in_some_view_and_a_normal_walk_is_mostly_inside():
    ranges = shipped_ranges()
    assert {measure.name for measure in MEASURES} <= {
        name for usual in ranges.values() for name in usual.ranges
    }
    typical = judged(slices_of(None)).filter.features.means()
    usual = ranges[seen_as(typical)]
    sided = [
        (g, value) for part in ("timing", "steps", "knees") for g, value in usual.readings(typical, part)
    ]
    assert np.all([abs(value) < usual.ranges[measure.name][1] for measure, value in sided if measure.sided])
