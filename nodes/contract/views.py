"""Small pictures of what a source sees, made only while someone is looking."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.figures import LEAST_SCORE, box_of
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.samples import Bodies, DepthMap, Keypoints, Picture
from gaitwatch.nodes.contract.messages import View
from gaitwatch.stream.node import Outgoing
from gaitwatch.stream.topics import Topic

_PER_TICK = 4
_LONG_SIDE = 480
_STILL_S = 0.08  # the least time between two stills
_STILL_LONG_SIDE = 640  # pixels
_STAGE_SIZE = (480, 360)
_STAGE_FOCAL = 300.0
_CHAINS = ["Head Neck SpineMid SpineBase"] + [
    chain.format(side)
    for side in ("Left", "Right")
    for chain in ("Neck Shoulder{0} Elbow{0} Wrist{0}", "SpineBase Hip{0} Knee{0} Ankle{0} Foot{0}")
]
_BONES = np.array(
    [
        (Joint[a], Joint[b])
        for chain in _CHAINS
        for a, b in zip(chain.split(), chain.split()[1:], strict=False)
    ]
)
_FLAT_BONES = np.where(Joint.SpineMid == _BONES, Joint.Neck, _BONES)


class Views:
    """Takes sources in turn, a few at a time, so that the cost has a ceiling however many there are."""

    def __init__(self) -> None:
        self._due: dict[str, Callable[[], View]] = {}

    def offer(self, source: str, make: Callable[[], View]) -> None:
        self._due[source] = make

    def take(self) -> Iterator[Outgoing]:
        for source in list(islice(self._due, _PER_TICK)):
            yield Topic.VIEWS, self._due.pop(source)()


class Stills:
    """A few JPEGs a second from each source, of which the alert node keeps those that show an alert."""

    def __init__(self) -> None:
        self._taken_s: dict[str, float] = {}

    def take(self, source: str, sample: Picture | DepthMap) -> np.ndarray | None:
        import cv2

        if not isinstance(sample, Picture):
            return None
        age_s = abs(sample.time_s - self._taken_s.get(source, np.inf))
        if age_s < (2 * _STILL_S if sample.detail is None else _STILL_S):  # the detail is worth a short wait
            return None
        self._taken_s[source] = sample.time_s
        image = cv2.cvtColor(sample.yuv if sample.detail is None else sample.detail, cv2.COLOR_YUV2BGR_I420)
        scale = min(1.0, _STILL_LONG_SIDE / max(image.shape[:2]))
        return cv2.imencode(
            ".jpg", cv2.resize(image, None, fx=scale, fy=scale), [cv2.IMWRITE_JPEG_QUALITY, 80]
        )[1]


def camera_view(source: str, scene: Scene, mask: np.ndarray, sample: Picture | DepthMap | None) -> View:
    import cv2

    def small(image: np.ndarray, suffix: str) -> np.ndarray:
        scale = min(1.0, _LONG_SIDE / max(image.shape[:2]))
        return cv2.imencode(suffix, cv2.resize(image, None, fx=scale, fy=scale))[1]

    picture = None
    if isinstance(sample, Picture):
        picture = small(cv2.cvtColor(sample.yuv, cv2.COLOR_YUV2BGR_I420), ".jpg")
    return View(source, scene.width, scene.height, scene.boxes.tolist(), small(mask, ".png"), picture)


def skeleton_view(source: str, bodies: Bodies) -> View:
    """As a camera at the sensor would see them."""
    width, height = _STAGE_SIZE
    boxes, bones = [], []
    for track, joints in zip(bodies.tracks, bodies.joints, strict=True):
        points = -_STAGE_FOCAL * joints[:, :2] / np.maximum(joints[:, 2:], 1.0) + (width / 2, height / 2)
        lines = points[_BONES].reshape(-1, 4)
        lines = lines[np.isfinite(lines).all(axis=1)].round()
        if len(lines):
            ends = lines.reshape(-1, 2)
            boxes.append([track, *ends.min(axis=0), *ends.max(axis=0)])
            bones += lines.tolist()
    return View(source, width, height, boxes, bones=bones)


def pose_view(source: str, keypoints: Keypoints) -> View:
    """To be drawn over the camera's view, if there is one."""
    boxes, bones = [], []
    for track, points in zip(keypoints.tracks, keypoints.points, strict=True):
        if np.isfinite(points[:, 0]).any():
            boxes.append([track, *box_of(points).round().tolist()])
            ends = points[_FLAT_BONES]
            bones += ends[(ends[..., 2] >= LEAST_SCORE).all(axis=1), :, :2].reshape(-1, 4).round().tolist()
    width, height = (
        keypoints.size or np.max([box[3:] for box in boxes] + [_STAGE_SIZE], axis=0).astype(int).tolist()
    )
    return View(source, width, height, boxes, bones=bones, overlay=True)


def overlaid(camera: View, people: View) -> View:
    """The camera's view, with pose's people in place of its blobs."""
    scale = camera.width / people.width
    boxes = [[track, *(round(edge * scale, 1) for edge in box)] for track, *box in people.boxes]
    bones = [[round(end * scale, 1) for end in bone] for bone in people.bones or []]
    return replace(camera, boxes=boxes, bones=bones)
