import json

import av
import cv2
import numpy as np
import pytest

import gaitwatch
from gaitwatch.gait.joints import KEYPOINTS
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.contract.recording import write_recording
from tests.harness.keypoints import seen
from tests.harness.site import CLIPS

OWN = {"id", "seq", "source", "input", "time", "started_at", "ended_at", "incident", "lane"}
SIDES = ("left", "right")
LIMBS = [(side, part) for part in ("shoulder", "elbow", "wrist", "hip", "knee", "ankle") for side in SIDES]
COCO = ["nose", "left_eye", "right_eye", "left_ear", "right_ear", *map("_".join, LIMBS)]


@pytest.fixture(scope="module")
def limper():
    return seen("left")


def answers(records):
    return [{key: record[key] for key in record.keys() - OWN} for record in records if record["finished"]]


def pushed(stream, motion, epoch_s=0.0, **options):
    frames = zip(motion.time_s, motion.points, strict=True)
    records = [r for time_s, p in frames for r in stream.push_keypoints(p, epoch_s + time_s, **options)]
    return records + stream.flush()


def test_frames_give_the_answers_of_analyze(tmp_path):
    """Against the same pixels in a file, since RGB rounds those of a video."""
    with av.open(CLIPS / "left_limp.mp4") as video:
        frames = [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]
        fps = float(video.streams.video[0].average_rate)
    records, buffer = [], np.empty_like(frames[0])
    with gaitwatch.Stream() as stream:
        for number, frame in enumerate(frames):
            cv2.imwrite(str(tmp_path / f"{number:04}.png"), frame[..., ::-1])
            buffer[:] = frame
            records += stream.push_frame(buffer, number / fps)
    records += stream.close()
    assert [(r["gait"], r["finished"]) for r in records] == [("left_limp", False), ("left_limp", True)]
    assert records[0]["id"] == records[1]["id"]
    assert answers(records) == answers(gaitwatch.analyze(tmp_path, fps=fps))
    json.dumps(records)


def test_keypoints_give_the_answers_of_analyze(limper, tmp_path):
    frames = zip(limper.time_s, limper.points.astype(np.float32), strict=True)
    write_recording(tmp_path / "a.mcap", (Keypoints(float(t), [7], p, (1920, 1080)) for t, p in frames))
    with gaitwatch.Stream() as stream:
        records = pushed(stream, limper, tracks=[7], size=(1920, 1080))
    assert [(r["gait"], r["finished"]) for r in records] == [("left_limp", False), ("left_limp", True)]
    assert answers(records) == answers(gaitwatch.analyze(tmp_path / "a.mcap"))


def test_a_detectors_own_points_need_no_tracks_and_keep_their_dates(limper):
    ours = ["Head"] * 5 + [part.title() + side.title() for side, part in LIMBS]
    points = limper.points[:, :, [KEYPOINTS.index(name) for name in ours]]
    coco = type(limper)(limper.time_s, points)
    with gaitwatch.Stream() as stream:
        by_count, by_name = pushed(stream, coco, 1.8e9), pushed(stream, coco, 1.7e9, names=COCO)
    assert [(r["gait"], r["time"][:10]) for r in (by_count[-1], by_name[-1])] == [
        ("left_limp", "2027-01-15"),
        ("left_limp", "2023-11-14"),
    ]


@pytest.mark.parametrize(
    ("points", "time_s", "options", "message"),
    [
        ("text", 9, {}, "not an array of numbers"),
        ([[1, 2], [3]], 9, {}, "not an array of numbers"),
        (np.ones((1, 17, 5)), 9, {}, "shape"),
        (np.full((1, 11, 2), 50), 9, {}, "11 points"),
        (np.full((1, 17, 2), 0.5), 9, {}, "give its size"),
        (np.full((1, 17, 3), 50), 9, {}, "scores from 0 to 1"),
        (np.full((2, 17, 2), 50), 9, {"tracks": [1, 1]}, "same track"),
        (np.full((2, 17, 2), 50), 9, {"tracks": [1]}, "list of 2"),
        ([], 9, {"size": (0, 0)}, "width and height"),
        ([], -1, {}, "must be later"),
        ([], float("nan"), {}, "finite number"),
        ([], 1.8e12, {}, "seconds"),
    ],
)
def test_bad_keypoints_are_refused_and_change_nothing(points, time_s, options, message):
    with gaitwatch.Stream() as stream:
        stream.push_keypoints([], 0.0)
        with pytest.raises(gaitwatch.InputError, match=message):
            stream.push_keypoints(points, time_s, **options)
        assert stream.push_keypoints([], 0.1) == []


def test_bad_frames_models_and_calls_are_refused(tmp_path):
    with gaitwatch.Stream() as stream:
        for frame in (None, np.zeros((90, 160, 3)), np.zeros((3, 90, 160), np.uint8), [[1], [1, 2]]):
            with pytest.raises(gaitwatch.InputError, match="give uint8 RGB"):
                stream.push_frame(frame, 0.0)
        with pytest.raises(gaitwatch.InputError, match="push_frame"):
            stream.push_frame(np.zeros((0, 0, 3), np.uint8), 0.0)
        stream.push_frame(np.zeros((90, 160, 3), np.uint8), 0.0)
        with pytest.raises(gaitwatch.InputError, match="not both"):
            stream.push_keypoints([], 1.0)
    with pytest.raises(gaitwatch.InputError, match="closed"):
        stream.push_frame(np.zeros((90, 160, 3), np.uint8), 1.0)
    (tmp_path / "model.json").write_text("{}")
    for options in ({"model": tmp_path / "model.json"}, {"config": tmp_path / "no.toml"}, {"source": "gate"}):
        with pytest.raises(gaitwatch.InputError):
            gaitwatch.Stream(**options)
