import numpy as np
import pytest

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.figures import as_fractions, box_of
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.samples import Bodies, Keypoints
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.walks.stick_figures import StickFigures, as_json
from validation.pose_errors import PoseErrors, seen_from

MOTION = walk(library.find(Walker(speed_mps=1.2))).motion
SIZE = (4000, 1080)


def swing(figure, point):
    return np.ptp([place[0] for place in as_json(figure)["points"][point]])


@pytest.mark.parametrize(("mirrored", "still_foot"), [(False, "AnkleLeft"), (True, "AnkleRight")])
def test_the_figure_is_that_of_the_person_in_the_box(mirrored, still_foot):
    seen = seen_from(MOTION, 90, np.random.default_rng(0), PoseErrors(0, 0, 0, 0, 0))
    even = seen.points[:, 0]
    odd = even + np.array([2000, 0, 0])
    odd[:, Joint.AnkleLeft, 0] = odd[:, Joint.SpineBase, 0]
    histories = StickFigures(mirrored)
    for time_s, *people in zip(seen.time_s, even, odd, strict=True):
        histories.add(Keypoints(time_s, [1, 2], np.array(people), SIZE))
    first, second = (
        histories.figure(
            Evidence("camera", 1, 99, 0, 1, "across", {}, box=as_fractions(box_of(each[-1]), SIZE))
        )
        for each in (even, odd)
    )
    assert swing(first, still_foot) > 0.25 and swing(second, still_foot) < 0.05
    assert histories.figure(Evidence("camera", 1, 1, 0, 1, "across", {}, box=[0, 0, 0.01, 0.01])) is None


def test_a_skeleton_is_drawn_from_the_side_and_forgotten_once_it_has_left():
    histories, evidence = StickFigures(), Evidence("skeleton", 1, 7, 0, 1, "toward", {})
    for time_s, joints in zip(MOTION.time_s, MOTION.joints, strict=True):
        histories.add(Bodies(time_s, [7], joints[None]))
    figure = histories.figure(evidence)
    assert swing(figure, "AnkleLeft") > 0.25 and 2 < figure[-1, 0] <= 3
    histories.add(Bodies(60.0, [], np.zeros((0, 25, 3))))
    assert histories.figure(evidence) is None
