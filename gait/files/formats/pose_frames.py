"""A pose tool's points as they come, a frame at a time. They mean what they would in a file."""

import math
import zlib
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.anatomy import LEG_JOINTS
from gaitwatch.gait.files.tables.layout import SkeletonLayout
from gaitwatch.gait.files.tables.people import Tracker
from gaitwatch.gait.files.tables.points import order_of
from gaitwatch.gait.files.tables.upright import turn
from gaitwatch.gait.joints import KEYPOINTS
from gaitwatch.gait.samples import Keypoints

_MOST_POINTS = 1000
"""Of one person. The largest known layout has 543."""
_FARTHEST_PX = 1e6
_LARGEST_FRACTION = 2.0
"""A tool may place some of a body outside the picture."""
_HIGHEST_USUAL_SCORE = 1.5
"""Some tools go a little over 1."""
_TRACK_NUMBERS = 1_000_000
"""Higher ones are kept for outlines."""
_SIDE_PX = (16, 100_000)
_LATEST_S = 4e9
"""As a Unix time, the year 2096. A larger number is in a smaller unit."""
_SHAPE = "give numbers as (people, points, 2 or 3): x, y and perhaps a score"


def checked_time(time_s: Any, last_s: float) -> float:
    """`last_s` is the time of the frame before, or minus infinity."""
    if isinstance(time_s, bool) or not isinstance(time_s, Real) or not abs(float(time_s)) < _LATEST_S:
        raise InputError(f"time_s is {time_s!r:.40}; give a finite number of seconds")
    if float(time_s) <= last_s:
        raise InputError(f"time_s is {time_s}, and the last was {last_s}; each frame must be later")
    return float(time_s)


class PoseFrames:
    """For one unbroken stretch of one camera. A frame that is refused changes nothing."""

    def __init__(self, layout: SkeletonLayout) -> None:
        self._layout = layout
        self._tracker = Tracker()
        self._last_s = -math.inf

    def read(
        self, points: Any, time_s: Any, tracks: Any = None, size: Any = None, names: Any = None
    ) -> Keypoints:
        """Without `tracks`, people are followed by their place. Without `names`, the number of points says
        which is which."""
        time_s, size = checked_time(time_s, self._last_s), _size(size) or self._layout.picture_size
        people = self._in_order(_values(points), names)
        numbers = None if tracks is None else _numbers(tracks, len(people))
        present = np.isfinite(people[..., 0]).any(axis=1)
        people = people[present]
        if len(people) and np.nanmedian(np.abs(people[..., :2])) < _LARGEST_FRACTION:
            if not size:
                raise InputError("the points are fractions of a picture; give its size, or give pixels")
            people[..., :2] *= size
        if self._layout.rotate_deg:
            if not size:
                raise InputError("rotate_deg needs the picture's size; give it, or set picture_size")
            size = turn(people, size, self._layout.rotate_deg)
        if numbers is None:
            kept = (self._tracker.push(time_s, people[..., :2].copy()) + 1) % _TRACK_NUMBERS
        else:
            kept = numbers[present]
        self._last_s, order = time_s, np.argsort(kept)
        return Keypoints(time_s, kept[order].tolist(), people[order].astype(np.float32), size)

    def _in_order(self, values: np.ndarray, names: Any) -> np.ndarray:
        people = np.full((len(values), len(KEYPOINTS), 3), np.nan)
        if not len(values):
            return people
        for given, point in reversed(list(enumerate(self._order(values.shape[1], names)))):
            if point is not None:
                people[:, point, : values.shape[2]] = values[:, given]
        x, y, scores = people[..., 0], people[..., 1], people[..., 2]
        # Tools write a missed point as zeros, as -1s or with a score of 0.
        lost = ~((np.abs(x) < _FARTHEST_PX) & (np.abs(y) < _FARTHEST_PX)) | ((x == y) & np.isin(x, (0, -1)))
        people[lost | (scores <= 0)] = np.nan
        if (scores > 0).any() and np.nanmedian(scores) > _HIGHEST_USUAL_SCORE:
            raise InputError("the points' third numbers are over 1; give scores from 0 to 1, or only x and y")
        np.fmin(scores, 1.0, out=scores, where=np.isfinite(x))
        return people

    def _order(self, count: int, names: Any) -> Sequence[int | None]:
        layout = self._layout
        if names is not None:
            if not _is_list(names, count) or not all(isinstance(name, str) for name in names):
                raise InputError(f"each person has {count} points; give names as a list of {count} texts")
            layout = layout.model_copy(update={"joint_order": [layout.rename.get(n, n) for n in names]})
        elif count == len(KEYPOINTS) and not layout.joint_order:
            return range(count)
        try:
            order = order_of(count, layout)
        except InputError:
            raise InputError(
                f"each person has {count} points, as no known tool has; name them, or set joint_order"
            ) from None
        if missing := [joint.name for joint in LEG_JOINTS if joint not in order]:
            raise InputError(f"no point is named {', '.join(missing)}; the legs are needed")
        return order


def _values(points: Any) -> np.ndarray:
    try:
        values = np.asarray(points)
        if values.dtype.kind not in "fiuO" or not values.ndim:
            raise TypeError
        values = values.astype(float)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"the points are not an array of numbers; {_SHAPE}") from None
    if not values.size:
        return np.empty((0, 0, 3))
    if values.ndim not in (2, 3) or values.shape[-1] not in (2, 3) or values.shape[-2] > _MOST_POINTS:
        raise InputError(f"the points have the shape {values.shape}; {_SHAPE}")
    values = values.reshape(-1, *values.shape[-2:])
    if len(values) > limits.MOST_AT_ONCE:
        raise InputError(f"the frame has {len(values)} people, and the limit is {limits.MOST_AT_ONCE}")
    return values


def _is_list(given: Any, length: int) -> bool:
    is_row = isinstance(given, list | tuple | range) or (isinstance(given, np.ndarray) and given.ndim == 1)
    return is_row and len(given) == length


def _is_whole(number: Any) -> bool:
    return isinstance(number, Integral) or (isinstance(number, Real) and float(number).is_integer())


def _numbers(tracks: Any, count: int) -> np.ndarray:
    if not _is_list(tracks, count) or not all(isinstance(each, str) or _is_whole(each) for each in tracks):
        raise InputError(f"the frame has {count} people; give tracks as a list of {count} integers or texts")
    numbers = [
        (zlib.crc32(each.encode(errors="replace")) if isinstance(each, str) else int(each)) % _TRACK_NUMBERS
        for each in tracks
    ]
    if len(set(numbers)) < count:
        raise InputError("two people in the frame have the same track; give each their own, or give none")
    return np.array(numbers, int)


def _size(size: Any) -> tuple[int, int] | None:
    if size is None:
        return None
    if not _is_list(size, 2) or not all(_is_whole(n) and _SIDE_PX[0] <= n <= _SIDE_PX[1] for n in size):
        raise InputError(f"size is {size!r:.40}; give the picture's width and height in pixels")
    return int(size[0]), int(size[1])
