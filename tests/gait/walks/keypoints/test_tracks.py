from dataclasses import replace

import numpy as np
import pytest

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, OPPOSITE_KEYPOINT, SHOULDERS
from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.verdicts.methods.features import mirror
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.movement.features import is_movement
from tests.harness.keypoints import cycle, events, one_after_another, records, seen
from validation.motions import slices_of
from validation.pose_errors import PoseErrors

VIEWS = {0: "toward", 30: "toward", 65: "across", 90: "across", 180: "away", 270: "across"}
LEGS = np.array([KNEES, ANKLES, FEET])


@pytest.mark.parametrize("heading", VIEWS)
@pytest.mark.parametrize("side", [None, "left", "right"])
def test_gait_direction_and_cadence_are_right_from_every_side(side, heading):
    [record] = records(seen(side, heading).frames())
    assert record["gait"] == (f"{side}_limp" if side else "normal")
    assert (record["alert"], record["route"], record["direction"]) == (bool(side), "camera", VIEWS[heading])
    # From close behind, the moment at which a foot looks most ahead drifts as the view flattens.
    leeway_spm = 7 if heading == 180 else 3
    assert record["measures"]["cadence_spm"] == pytest.approx(120 / cycle(side).duration_s, abs=leeway_spm)
    left, top, right, bottom = record["box"]
    assert 0 <= left < right <= 1 and 0 <= top < bottom <= 1


@pytest.mark.parametrize("seed", range(4))
def test_swapped_legs_and_dropouts_do_not_make_a_limp(seed):
    errors = PoseErrors(swaps_per_s=1.0, dropped_share=0.05)
    [record] = records(seen(errors=errors, seed=seed).frames())
    assert record["gait"] == "normal"
    assert record["measures"]["cadence_spm"] == pytest.approx(120 / cycle().duration_s, abs=4)


@pytest.mark.parametrize("heading", [0, 90])
def test_a_mirrored_picture_gives_mirrored_features_and_the_setting_undoes_it(heading):
    motion = seen("left", heading)
    flipped = replace(motion, points=motion.points[:, :, OPPOSITE_KEYPOINT] * (-1, 1, 1) + (1920, 0, 0))
    for features, image in zip(slices_of(motion), slices_of(flipped), strict=True):
        assert image == pytest.approx(mirror(features), abs=0.02)
    assert [r["gait"] for r in records(flipped.frames(), mirrored=True)] == ["left_limp"]


@pytest.mark.parametrize("heading", [0, 90])
def test_pace_size_and_a_shaking_camera_are_no_evidence(heading):
    motion = seen(heading_deg=heading, fps=30)
    shake = np.random.default_rng(0).normal(0, 1, (len(motion.time_s), 1, 1, 3)).cumsum(axis=0) * (0, 1, 0)
    for changed in (
        Motion2D(motion.time_s / 0.6, motion.points),
        Motion2D(motion.time_s, motion.points * (0.4, 0.4, 1) + shake),
    ):
        [record] = records(changed.frames())
        assert record["probabilities"]["normal"] > 0.8 and record["box"] is None


def test_the_steps_of_a_queue_add_up_to_one_record():
    few = seen("left", distance_m=2.0)
    [alone] = records(few.frames())
    [record] = records(one_after_another(few, few, few, pause_s=6).frames())
    assert record["measures"]["steps"] >= 2 * alone["measures"]["steps"]
    assert record["gait"] == "left_limp" and record["alert"]


def test_someone_who_turns_back_gets_two_records_and_one_alert():
    found = events(one_after_another(seen("left", 90), seen("left", 270), pause_s=1).frames())
    assert [event.kind for event in found] == ["alert", "walk", "walk"]
    assert {event.record["gait"] for event in found} == {"left_limp"}


def test_a_track_that_breaks_and_resumes_alerts_once():
    frames = list(seen("left", distance_m=9).frames())
    half = len(frames) // 2
    found = events([*frames[:half], *(replace(frame, tracks=[7]) for frame in frames[half + 5 :])])
    assert [(e.kind, e.record["track"]) for e in found] == [("alert", 1), ("walk", 1), ("walk", 7)]


def test_two_limpers_alert_twice_and_their_neighbour_not_at_all():
    people = [
        seen(side).points[:60] + np.array([0, 300 * row, 0])
        for row, side in enumerate(["left", None, "right"])
    ]
    found = records(Motion2D(np.arange(60) / 15, np.concatenate(people, axis=1)).frames())
    assert sorted((r["track"], r["gait"], r["alert"]) for r in found) == [
        (1, "left_limp", True),
        (2, "normal", False),
        (3, "right_limp", True),
    ]


def hidden(points):
    points[:, 0, LEGS.ravel(), 2] = 0.05


def seated(points):
    hips = points[:, 0, HIPS]
    thigh = np.abs(points[0, 0, KNEES[0], 1] - hips[0, 0, 1])
    for pair, drop in zip(LEGS, (0, 1, 1.1), strict=True):
        points[:, 0, pair] = hips + thigh * np.array([1, drop, 0])


def tiny(points):
    points[..., :2] /= 12


@pytest.mark.parametrize(
    ("spoil", "reason"), [(hidden, reasons.OCCLUDED), (seated, reasons.NOT_ON_FOOT), (tiny, reasons.TOO_FAR)]
)
def test_someone_who_passes_unjudged_gets_one_record_with_the_reason(spoil, reason):
    motion = seen()
    spoil(motion.points)
    assert [(r["gait"], r["reason"], r["direction"]) for r in records(motion.frames())] == [
        ("undetermined", reason, "across")
    ]


def test_a_runner_is_not_judged():
    motion = seen(fps=40)
    points = motion.points.copy()
    for knee, ankle in zip(KNEES, ANKLES, strict=True):  # the heel is kicked up behind
        shank = (points[:, 0, ankle, :2] - points[:, 0, knee, :2]) @ (1, 1j)
        thigh = (points[:, 0, knee, :2] - points[:, 0, knee - 1, :2]) @ (1, 1j)
        shank *= np.exp(0.9j * np.angle(shank / thigh))
        points[:, 0, ankle, :2] = points[:, 0, knee, :2] + np.column_stack([shank.real, shank.imag])
    assert [r["reason"] for r in records(Motion2D(motion.time_s * 0.6, points).frames())] == [reasons.RUNNING]


def test_someone_whom_pose_had_no_time_for_is_counted():
    frames = [replace(k, points=k.points * np.float32([1, 1, 0]), waiting=[1]) for k in seen().frames()]
    assert [record["reason"] for record in records(frames)] == [reasons.NO_TIME]


def test_standing_and_nonsense_give_no_verdict():
    rng, still = np.random.default_rng(0), seen().points[0]
    for spread in (1.0, 300.0):
        frames = [
            Keypoints(
                i / 15, [1], (still + rng.normal(0, spread, still.shape) * (1, 1, 0)).astype(np.float32)
            )
            for i in range(90)
        ]
        assert {record["gait"] for record in records(frames)} <= {"undetermined"}


def test_a_trunk_that_stretches_in_a_side_view_weakens_its_strides():
    motion = seen()
    steady, trunk = slices_of(motion), motion.points[:, 0, SHOULDERS, 1] - motion.points[:, 0, HIPS, 1]
    motion.points[:, 0, SHOULDERS, 1] += 0.2 * trunk * np.sin(5 * motion.time_s)[:, None]
    for before, after in zip(steady, slices_of(motion), strict=True):
        assert is_movement(after) or after["tracking_noise"] > 2 * before["tracking_noise"]
    assert not all(map(is_movement, steady)) and [r["gait"] for r in records(motion.frames())] == ["normal"]


def test_a_brief_track_whose_feet_were_never_seen_leaves_no_record():
    motion = seen(distance_m=2.0)
    assert records(motion.frames())
    motion.points[:, 0, LEGS.ravel(), 2] = 0.05
    assert records(motion.frames()) == []
