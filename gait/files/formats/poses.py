"""The people in each frame of a pose tool's JSON."""

import re
from array import array
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.pose_lists import arranged, motion_of
from gaitwatch.gait.files.formats.pose_points import POINTS, Record, first_of, points_key, values_of
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.picture import Sightings
from gaitwatch.gait.motion import Motion, Motion2D

_PEOPLE = ("people", "instances", "persons", "poses", "bodies", "body_list", "predictions", "detections")
_IDS = ("track_id", "person_id", "idx", "body_id", "tracking_id", "trackingId", "TrackingId")


def number_in(name: object) -> float | None:
    """The frame that `17`, `00017.jpg` or `walk2_000000000017_keypoints.json` stands for."""
    digits = re.findall(r"\d+", str(int(name) if isinstance(name, float) and name.is_integer() else name))
    return float(digits[-1][-15:]) if digits and name is not None else None


def people_in(frame: Any) -> list[Record] | None:
    """Of a frame, or of one person's entry. None if it is neither."""
    if not isinstance(frame, dict):
        return _listed(frame or []) if isinstance(frame, list | None) else None
    if isinstance(people := first_of(frame, _PEOPLE), list):
        return _listed(people) or []
    if (key := points_key(frame)) and isinstance(frame[key], list) and _holds_several(frame[key]):
        return _listed(frame[key]) if len(frame[key]) > 1 else [frame | {key: frame[key][0]}]
    return [frame] if any(key in frame for key in POINTS) else None


def _holds_several(points: list[Any]) -> bool:
    return isinstance(points[0], list) and bool(points[0]) and isinstance(points[0][0], list | dict)


def _listed(entries: list[Any]) -> list[Record] | None:
    """People, or lists of points, or one list of points."""
    if not entries:
        return []
    if any(isinstance(entry, dict) and any(key in entry for key in POINTS) for entry in entries):
        return [entry for entry in entries if isinstance(entry, dict)]
    if _holds_several(entries):
        return [{"keypoints": points} for points in entries]
    is_point = isinstance(entries[0], list) or (isinstance(entries[0], dict) and "x" in entries[0])
    return [{"keypoints": entries}] if is_point else None


def not_read(content: Any) -> InputError:
    record = content[0] if isinstance(content, list) and content else content
    keys = (
        f" (its keys: {', '.join(repr(key[:24]) for key in list(record)[:6])})"
        if isinstance(record, dict)
        else ""
    )
    return InputError(
        f"is JSON in a format that gaitwatch does not read{keys}; save it as COCO JSON or a table"
    )


@dataclass
class _Alike:
    """Sightings whose points are the same in count and names."""

    stamps: array = field(default_factory=lambda: array("d"))
    values: array = field(default_factory=lambda: array("d"))
    ids: list[str] = field(default_factory=list)


@dataclass
class Poses:
    """Gathers frames, in any order."""

    file: File
    names: list[str] = field(default_factory=list)
    size: tuple[int, int] | None = None
    _stamps: list[float] = field(default_factory=list)
    _count: int = 0
    _found: dict[tuple[int, tuple[str, ...], bool], _Alike] = field(default_factory=dict)

    def add(self, stamp: float, people: list[Record]) -> None:
        self._stamps.append(stamp)
        self._count += len(people)
        limits.check(len(people), limits.MOST_AT_ONCE, "people in one frame")
        limits.check(self._count, limits.MOST_FRAMES, "poses")
        for person in people:
            if key := points_key(person):
                names, values, unsure = values_of(person, key)
                name = first_of(person, _IDS)
                name = name[0] if isinstance(name, list) and name else name
                alike = self._found.setdefault((len(values), names or tuple(self.names), unsure), _Alike())
                alike.stamps.append(stamp)
                alike.values.frombytes(values.tobytes())
                alike.ids.append(str(name).removesuffix(".0"))

    def motion(self, unit: str | None) -> Motion | Motion2D:
        """`unit` is that of the stamps, if known."""
        if not self._found:
            raise InputError("holds nobody; check that the pose tool found the walker")
        by_order, stamps = not any(names for _, names, _ in self._found), np.unique(self._stamps)
        seen_at = np.concatenate([alike.stamps for alike in self._found.values()])
        ids = [name for alike in self._found.values() for name in alike.ids]
        parts = [
            arranged(np.frombuffer(self._found.pop(key).values).reshape(-1, key[0], 4), *key[1:], self.file)
            for key in list(self._found)
        ]
        sightings = Sightings(
            self.file.seconds(len(stamps), stamps, unit),
            np.searchsorted(stamps, seen_at),
            parts.pop() if len(parts) == 1 else np.concatenate(parts),
            None if {"None", "-1", ""} & set(ids) else ids,
            self.size,
            by_order,
        )
        return motion_of(sightings, self.file)
