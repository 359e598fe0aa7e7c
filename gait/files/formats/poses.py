"""The people in the JSON of pose tools, which nest the same few things in many ways."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.picture import Sightings, flat_motion
from gaitwatch.gait.files.tables.points import order_of
from gaitwatch.gait.joints import KEYPOINTS
from gaitwatch.gait.motion import FlatMotion

_PEOPLE = ("people", "instances", "persons", "poses", "bodies", "predictions", "detections")
_POINTS = ("pose_keypoints_2d", "pose_keypoints", "keypoints", "landmarks", "pose_landmarks", "joints")
_IDS = ("track_id", "person_id", "idx")
_SCORES = ("score", "visibility", "confidence")


def first_of(record: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def number_in(name: object) -> float | None:
    """The frame that `17`, `00017.jpg` or `walk2_000000000017_keypoints.json` stands for."""
    digits = re.findall(r"\d+", str(int(name) if isinstance(name, float) and name.is_integer() else name))
    return float(digits[-1][-15:]) if digits and name is not None else None


def people_in(record: dict[str, Any]) -> list[dict[str, Any]] | None:
    """Of a frame, or of one person's entry. None if it is neither."""
    people = first_of(record, _PEOPLE)
    if isinstance(people, list):
        return [person for person in people if isinstance(person, dict)]
    return [record] if any(key in record for key in _POINTS) else None


@dataclass
class Poses:
    """Gathers frames, in any order."""

    file: File
    names: list[str] = field(default_factory=list)
    size: tuple[int, int] | None = None
    _stamps: list[float] = field(default_factory=list)
    _found: list[tuple[float, str, np.ndarray]] = field(default_factory=list)
    _orders: dict[tuple[int, tuple[str, ...]], tuple[list[int], list[int]]] = field(default_factory=dict)

    def add(self, stamp: float, people: list[dict[str, Any]]) -> None:
        self._stamps.append(stamp)
        limits.check(len(self._found) + len(people), limits.MOST_FRAMES, "poses")
        for person in people:
            if points := first_of(person, _POINTS):
                name = first_of(person, _IDS)
                name = name[0] if isinstance(name, list) and name else name
                self._found.append((stamp, str(name).removesuffix(".0"), self._placed(points, person)))

    def _placed(self, points: Any, person: dict[str, Any]) -> np.ndarray:
        try:
            names, values = _values(points, person)
        except (ValueError, TypeError, KeyError, AttributeError, IndexError, OverflowError):
            raise InputError("has keypoints that are not x, y and a score each; export it again") from None
        key = len(values), names or tuple(self.names)
        if key not in self._orders:
            order = order_of(key[0], self.file.layout, [self.file.renamed(name) for name in key[1]])
            sources = {point: i for i, point in reversed(list(enumerate(order))) if point is not None}
            self._orders[key] = list(sources), list(sources.values())
        placed = np.full((len(KEYPOINTS), 3), np.nan)
        placed[self._orders[key][0]] = values[self._orders[key][1]]
        return placed

    def motion(self, unit: str | None) -> FlatMotion:
        """`unit` is that of the stamps, if known."""
        if not self._found:
            raise InputError(
                "holds nobody's keypoints; give the output of OpenPose, AlphaPose or a COCO tool"
            )
        stamps = np.unique(self._stamps)
        seen_at, ids, points = zip(*self._found, strict=True)
        sightings = Sightings(
            self.file.seconds(len(stamps), stamps, unit),
            np.searchsorted(stamps, np.array(seen_at)),
            np.array(points),
            None if {"None", "-1", ""} & set(ids) else list(ids),
            self.size,
            by_order=not any(names for _, names in self._orders),
        )
        return flat_motion(sightings, self.file)


def _values(points: Any, person: dict[str, Any]) -> tuple[tuple[str, ...], np.ndarray]:
    """The points' names, if they have any, and (points, 3)."""
    if isinstance(points, dict):
        points = list(_named(points))
    if isinstance(points[0], dict):
        names = tuple(str(name) for point in points if (name := first_of(point, ("name", "part"))))
        return names, np.array([(p["x"], p["y"], first_of(p, _SCORES)) for p in points], float)
    values: np.ndarray = np.array(points, float)
    each = 3 if values.ndim == 1 else values.shape[-1]
    values = values.reshape(-1, each)
    scores = first_of(person, ("keypoint_scores", "scores"))
    if scores is None:
        scores = values[:, -1] if each > 2 else np.full(len(values), np.nan)
    return (), np.column_stack([values[:, 0], values[:, 1], np.array(scores, float).ravel()])


def _named(points: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for name, point in points.items():
        parts = point if isinstance(point, dict) else dict(zip(("x", "y", "score"), point, strict=False))
        yield parts if name.isdecimal() else parts | {"name": name}
