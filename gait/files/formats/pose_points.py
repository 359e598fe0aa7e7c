"""One person's points in the JSON of pose tools, which nest the same few things in many ways."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables.points import SCORE, X, Y, Z

Record = dict[str, Any]

POINTS = (
    *("pose_keypoints_2d", "pose_keypoints", "keypoints", "landmarks", "pose_landmarks", "poseLandmarks"),
    *("joints", "Joints", "joint_positions", "landmark", "skeleton", "kps", "keypoint", "keypoint_2d"),
    *("keypoints_2d", "keypoints2d", "pose_keypoints_3d", "keypoints_3d", "keypoints3d", "keypoints3D"),
    *("pose_world_landmarks", "world_landmarks", "poseWorldLandmarks", "worldLandmarks"),
)
"""A picture's come before the world's, which tools guess from them."""
_POINT_KEYS = frozenset(POINTS)
_SCORE_LISTS = ("keypoint_scores", "scores", "keypoint_confidence", "keypoints_conf")
_SCORES = ("score", "visibility", "confidence", "visible", "conf")
_NAMES = ("name", "part", "jointtype", "joint")
_MOST_POINTS = 1000


def first_of(record: Record, keys: tuple[str, ...]) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def points_key(person: Record) -> str | None:
    return next((key for key in POINTS if person.get(key)), None)


def packed(record: Record) -> Record:
    """A hook for the parser. As lists, a person's points take eight times their text."""
    for key in _POINT_KEYS.intersection(record):
        if isinstance(points := record[key], list) and points and isinstance(points[0], list):
            with contextlib.suppress(ValueError, TypeError, OverflowError):
                if (values := np.array(points, float)).ndim == 2 and values.size:
                    record[key] = values.data
    return record


def values_of(person: Record, key: str) -> tuple[tuple[str, ...], np.ndarray, bool]:
    """The points' names, if they have any; (points, 4); and whether what is taken for scores may be z."""
    try:
        points = person[key]
        if isinstance(points, dict):
            points = first_of(points, ("landmark",)) or list(_listed(points))
        if len(points) > 4 * _MOST_POINTS:
            raise ValueError
        listed = not isinstance(points, memoryview)
        if listed and any(isinstance(point, dict) for point in points):
            return *_from_records(points), any("third" in point for point in points if point)
        values = np.array(_with_blanks(points) if listed and None in points else points, float)
        if values.ndim == 1:
            each = 4 if key == "pose_keypoints_3d" else 2 if len(values) % 3 else 3
            values = values.reshape(-1, each)
        return (), *spread(values.reshape(-1, values.shape[-1]), first_of(person, _SCORE_LISTS))
    except (ValueError, TypeError, KeyError, AttributeError, IndexError, OverflowError):
        raise InputError("has keypoints that are not x, y and a score or z each; export it again") from None


def spread(values: np.ndarray, scores: Any = None) -> tuple[np.ndarray, bool]:
    """From (..., 2 to 5) to (..., 4), and whether what is taken for scores may be z."""
    each, parts = values.shape[-1], np.full((*values.shape[:-1], 4), np.nan)
    parts[..., X], parts[..., Y] = values[..., 0], values[..., 1]
    unsure = each == 3 and scores is None
    if each > 2:
        parts[..., SCORE if unsure else Z] = values[..., 2]
    if scores is not None or each > 3:
        parts[..., SCORE] = values[..., 3] if scores is None else np.array(scores, float).ravel()
    return parts, unsure


def _with_blanks(points: list[Any]) -> list[Any]:
    shape = np.shape(next((point for point in points if point is not None), 0))
    return [np.full(shape, np.nan) if point is None else point for point in points]


def _listed(points: Record) -> Iterator[Record]:
    """From a list for each part, as Ultralytics saves them, or from points by name."""
    if isinstance(points.get("x"), list):
        yield from (dict(zip(points, parts, strict=True)) for parts in zip(*points.values(), strict=True))
        return
    for name, point in points.items():
        if not isinstance(point, dict):
            keys = ("x", "y", "z", "score") if len(point or ()) > 3 else ("x", "y", "third")
            point = dict(zip(keys, point or (), strict=False))
        yield point if name.isdecimal() else point | {"name": name}


def _from_records(points: list[Any]) -> tuple[tuple[str, ...], np.ndarray]:
    records = [{key.lower(): value for key, value in (point or {}).items()} for point in points]
    for record in records:
        if isinstance(place := record.get("position"), dict):
            record |= {key.lower(): value for key, value in place.items()}
        elif place is not None:
            record |= dict(zip("xyz", place, strict=False))
    if not any("x" in record for record in records):
        raise KeyError
    names = tuple(str(name) for each in records if isinstance(name := first_of(each, _NAMES), str))
    values = [(r.get("x"), r.get("y"), first_of(r, (*_SCORES, "third")), r.get("z")) for r in records]
    return names if len(names) == len(records) else (), np.array(values, float)
