"""A person's last strides as a stick figure, which shows how they walk and holds no pixel.

A figure is float32 (frames, 1 + 2 * len(POINTS)): seconds, then each point's x and y. These are in body
heights, right and down from the pelvis, and NaN where unseen.
"""

from collections import deque
from typing import Any

import numpy as np

from gaitwatch.gait.camera import Outline, Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.figures import LEAST_SCORE, as_fractions, box_of, overlap
from gaitwatch.gait.joints import ANKLES, FEET, HIPS, OPPOSITE, Joint
from gaitwatch.gait.samples import Bodies, Keypoints

POINTS = ["Head"] + [
    part + side
    for side in ("Left", "Right")
    for part in ["Shoulder", "Elbow", "Wrist", "Hip", "Knee", "Ankle", "Foot"]
]
_JOINTS = [Joint[name] for name in POINTS]
_SPAN_S = 3.0  # two strides and a little more
_CLOSEST_S = 0.055  # between the frames that are kept
_FEWEST_FRAMES = 5
_SAME_PERSON = 0.4  # intersection over union of two boxes
_HIP_HEIGHT = 0.53  # in body heights, as are the next three
_HEAD_HEIGHT = 0.93
_ARM_HEIGHT = 0.82
_HALF_HIPS = 0.05

History = deque[tuple[float, np.ndarray]]


class StickFigures:
    """The last few seconds of everyone whom one source sees."""

    def __init__(self, mirrored: bool = False) -> None:
        self._mirrored = mirrored
        self._joints: dict[int, History] = {}
        self._outlines: dict[int, History] = {}
        self._sizes: dict[bool, tuple[int, int] | None] = {}

    def add(self, sample: Scene | Keypoints | Bodies) -> None:
        if isinstance(sample, Scene):
            self._sizes[False] = sample.width, sample.height
            histories, tracks, rows = self._outlines, sample.boxes[:, 0].tolist(), sample.outlines
        else:
            self._sizes[True] = getattr(sample, "size", None)
            histories, tracks = self._joints, sample.tracks
            rows = sample.points if isinstance(sample, Keypoints) else sample.joints
        for track, row in zip(tracks, rows, strict=True):
            history = histories.setdefault(track, deque(maxlen=int(_SPAN_S / _CLOSEST_S)))
            if not history or sample.time_s - history[-1][0] > _CLOSEST_S:
                history.append((sample.time_s, row))
        for track in [
            track for track, history in histories.items() if sample.time_s - history[-1][0] > _SPAN_S
        ]:
            del histories[track]

    def figure(self, evidence: Evidence) -> np.ndarray | None:
        """From joints if there are any, and otherwise a rougher one from the outline."""
        for from_joints in (True, False):
            history = self._history(evidence, from_joints)
            if len(history) < _FEWEST_FRAMES:
                continue
            time_s, rows = (np.array(column) for column in zip(*history, strict=True))
            if evidence.route == "skeleton":
                points = _side_on(rows)
            elif from_joints:
                points = np.where(rows[..., 2:] >= LEAST_SCORE, rows[..., :2], np.nan)
            else:
                points = _from_outline(rows, evidence.direction == "toward")
            if self._mirrored and evidence.route == "camera":
                points = points[:, OPPOSITE]
            if (figure := _centred(time_s, points)) is not None:
                return figure
        return None

    def _history(self, evidence: Evidence, from_joints: bool) -> History:
        """Outlines and joints are numbered apart, so in a picture the box says who is meant."""
        histories, size = self._joints if from_joints else self._outlines, self._sizes.get(from_joints)
        if not (evidence.box and size):
            return histories.get(evidence.track, deque())

        def nearness(track: int) -> float:
            row = histories[track][-1][1]
            if from_joints and not np.isfinite(row[:, 0]).any():
                return 0.0
            edges = [Outline.LEFT_X, Outline.CROWN_Y, Outline.RIGHT_X, Outline.SOLE_Y]
            box = as_fractions(box_of(row) if from_joints else row[edges], size)
            return overlap(np.array(box), np.array(evidence.box))

        near = [track for track in histories if nearness(track) > _SAME_PERSON]
        if not near:
            return deque()
        return histories[evidence.track if evidence.track in near else max(near, key=nearness)]


def _side_on(joints: np.ndarray) -> np.ndarray:
    """Facing right."""
    apart = np.nan_to_num(np.diff(joints[:, ANKLES], axis=1)[:, 0, ::2])
    line = np.linalg.eigh(np.cov(apart.T))[1][:, -1]
    toes = np.nansum((joints[:, FEET] - joints[:, ANKLES])[..., ::2] @ line)
    return np.stack([joints[..., ::2] @ line * (-1 if toes < 0 else 1), -joints[..., 1]], axis=-1)


def _from_outline(rows: np.ndarray, toward: bool) -> np.ndarray:
    """Only the head, the hips' middle and the feet are measured. The legs are drawn straight."""
    points = np.full((len(rows), len(Joint), 2), np.nan)
    sole, height = rows[:, Outline.SOLE_Y], rows[:, Outline.SOLE_Y] - rows[:, Outline.CROWN_Y]
    head, hip = (
        np.column_stack([rows[:, x], sole - share * height])
        for x, share in ((Outline.HEAD_X, _HEAD_HEIGHT), (Outline.HIP_X, _HIP_HEIGHT))
    )
    points[:, Joint.Head] = head
    feet = [(Outline.LEFT_LEG_X, Outline.LEFT_FOOT_Y), (Outline.RIGHT_LEG_X, Outline.RIGHT_FOOT_Y)]
    for side, foot in zip(("Right", "Left") if toward else ("Left", "Right"), feet, strict=True):
        ankle = rows[:, list(foot)]
        neck = hip + (head - hip) * (_ARM_HEIGHT - _HIP_HEIGHT) / (_HEAD_HEIGHT - _HIP_HEIGHT)
        out = np.outer(height, (_HALF_HIPS * (-1 if foot is feet[0] else 1), 0))
        places = {
            "Shoulder": neck + 2 * out,
            "Hip": hip + out,
            "Knee": (hip + out + ankle) / 2,
            "Ankle": ankle,
        }
        for part, place in places.items():
            points[:, Joint[part + side]] = place
    return np.where(height[:, None, None] > 0, points, np.nan)


def _centred(time_s: np.ndarray, points: np.ndarray) -> np.ndarray | None:
    """The size follows a smooth trend, so that someone who comes nearer stays the same size."""
    points = points - points[:, HIPS].mean(axis=1, keepdims=True)
    legs = points[:, ANKLES, 1].max(axis=1)
    seen = (np.nan_to_num(legs) > 0) & (time_s > time_s[-1] - _SPAN_S)
    if seen.sum() < _FEWEST_FRAMES:
        return None
    time_s = time_s[seen] - time_s[seen][0]
    centred_s, sizes = time_s - time_s.mean(), np.log(legs[seen] / _HIP_HEIGHT)
    heights = np.exp(sizes.mean() + centred_s * (centred_s @ sizes) / (centred_s @ centred_s))
    places = points[seen][:, _JOINTS] / heights[:, None, None]
    return np.column_stack([time_s, places.reshape(len(time_s), -1)]).astype(np.float32)


def as_json(figure: np.ndarray) -> dict[str, Any]:
    """`time_s`, and for each point that was ever seen its [x, y] or null in each frame."""
    values = figure.astype(float).round(3)
    places = values[:, 1:].reshape(len(values), len(POINTS), 2).swapaxes(0, 1)
    points = {
        name: [place.tolist() if np.isfinite(place).all() else None for place in track]
        for name, track in zip(POINTS, places, strict=True)
        if np.isfinite(track).any()
    }
    return {"time_s": values[:, 0].tolist(), "points": points}
