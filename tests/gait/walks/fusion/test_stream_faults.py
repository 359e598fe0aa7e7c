import numpy as np
import pytest

from gaitwatch.gait.camera import WATCHING, Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.fusion.stream_faults import StreamFaults
from tests.harness.keypoints import records, seen

STEADY = np.arange(0, 6, 1 / 30)


@pytest.mark.parametrize(
    ("times_s", "end_s", "ended", "given", "true"),
    [
        (STEADY[::5], 5.5, False, reasons.OCCLUDED, reasons.LOW_FRAME_RATE),
        (STEADY[::5], 5.5, False, reasons.CUT_OFF, reasons.CUT_OFF),
        (np.delete(STEADY, range(60, 80)), 5.5, False, reasons.OCCLUDED, reasons.FRAMES_DROPPED),
        (np.r_[STEADY[:60], 3, 4, STEADY[150:]], 5.5, False, reasons.UNSTEADY, reasons.UNSTEADY),
        (STEADY[:75], 2.4, True, reasons.UNSTEADY, reasons.TOO_FEW_STEPS),
        (STEADY[:75], 2.4, False, reasons.UNSTEADY, reasons.UNSTEADY),
        (STEADY, 5.9, True, reasons.UNSTEADY, reasons.UNSTEADY),
    ],
    ids=["slow", "slow and cut off", "stalled", "dozed", "stopped", "left", "long unsteady"],
)
def test_the_stream_is_blamed_only_for_what_it_did(times_s, end_s, ended, given, true):
    faults = StreamFaults()
    for time_s in times_s:
        faults.update(Scene(time_s, 320, 240, WATCHING, *[np.empty(0)] * 3))
    faults.ended = ended
    last = Evidence("camera", 1, 1, 0.0, end_s, "toward", {}, finished=True, reason=given)
    assert faults.with_true_reason(last).reason == true


def test_a_walk_at_four_frames_a_second_says_so():
    motion = seen(fps=16)
    sparse = Motion2D(motion.time_s[::4], motion.points[::4], motion.size)
    assert {record["reason"] for record in records(sparse.frames())} == {reasons.LOW_FRAME_RATE}
