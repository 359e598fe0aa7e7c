import numpy as np
import pytest

from gaitwatch.gait.camera import Flag, Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.fit.headcount import Headcount

WALK = Evidence("camera", 1, 1, 10.0, 14.0, "toward", {})


def keypoints(time_s, company):
    return Keypoints(time_s, [1], np.zeros((1, 27, 3)), waiting=[2] * company)


def outlines(time_s, company, flag=0):
    boxes = np.array([[7, 0, 0, 9, 9], [8, 20, 0, 29, 9]])[: 1 + company]
    return Scene(time_s, 64, 48, "watching", boxes, np.uint8([0, flag])[: 1 + company], np.zeros((0, 12)))


def unwatched(time_s, company):
    return outlines(time_s, company, Flag.UNWATCHED)


@pytest.mark.parametrize(
    ("sample", "company_s", "alone"),
    [
        (outlines, (11, 12), False),
        (keypoints, (11, 12), False),
        (keypoints, (5, 8), False),
        (keypoints, (3, 6), True),
        (outlines, (11, 11.2), True),
        (unwatched, (11, 12), True),
    ],
)
def test_a_walker_is_alone_unless_someone_else_was_in_view_then_or_just_before(sample, company_s, alone):
    headcount = Headcount()
    for time_s in np.arange(0, 14, 0.1):
        headcount.add(outlines(time_s, False))
        headcount.add(sample(time_s, bool(company_s[0] <= time_s <= company_s[1])))
    assert headcount.was_alone(WALK) == alone
