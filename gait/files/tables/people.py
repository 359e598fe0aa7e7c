"""Keeps the people in a picture apart from frame to frame."""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.files.tables import limits

_LOST_AFTER_S = 1.0
_NEAR = 0.35
"""How far a person may be from where they were expected, as a share of their size."""
_DRIFT_PER_S = 0.8
_VELOCITY_MEMORY_S = 0.3
_MOST_JUMPS = 0.01
_FEWEST_SIGHTINGS = 3


@dataclass
class _Track:
    number: int
    time_s: float
    points: np.ndarray
    """(27, 2): each point where it was last seen, carried along with the body."""
    size: float
    velocity: np.ndarray
    sightings: int = 1

    def expected(self, time_s: float) -> np.ndarray:
        return self.points + self.velocity * (time_s - self.time_s)

    def move(self, time_s: float, points: np.ndarray, size: float) -> None:
        elapsed_s, expected = time_s - self.time_s, self.expected(time_s)
        misses = (points - expected)[np.isfinite(points + expected)[:, 0]]
        if len(misses):
            gain = max(1 / self.sightings, elapsed_s / (elapsed_s + _VELOCITY_MEMORY_S))
            self.velocity = self.velocity + gain * np.median(misses, axis=0) / elapsed_s
        self.points = np.where(np.isnan(points), expected, points)
        self.time_s, self.size, self.sightings = time_s, max(size, 0.9 * self.size), self.sightings + 1


def identify(time_s: np.ndarray, points: np.ndarray, ids: list[str] | None) -> np.ndarray:
    """A number from 0 for each of the sightings, which are in order of time; -1 for a passing false one.

    The file's ids are kept if they follow people. Many tools only number each frame's findings afresh.
    """
    xy = points[..., :2]
    if ids is not None:
        names = sorted(set(ids), key=lambda name: (len(name), name))
        numbers = np.array(list(map({name: n for n, name in enumerate(names)}.get, ids)))
        if _follow_people(numbers, time_s, _centres(xy), _sizes(xy)):
            return numbers
    numbers = _tracked(time_s, xy)
    counts = np.bincount(numbers)
    kept = counts >= min(_FEWEST_SIGHTINGS, counts.max())
    return np.where(kept[numbers], np.cumsum(kept)[numbers] - 1, -1)


def _centres(xy: np.ndarray) -> np.ndarray:
    """In parts, since the median takes several times its input."""
    return np.concatenate([np.nanmedian(part, axis=1) for part in np.array_split(xy, len(xy) // 4096 + 1)])


def _follow_people(numbers: np.ndarray, time_s: np.ndarray, centres: np.ndarray, sizes: np.ndarray) -> bool:
    order = np.argsort(numbers, kind="stable")
    before, after = (index[np.diff(numbers[order]) == 0] for index in (order[:-1], order[1:]))
    elapsed_s = time_s[after] - time_s[before]
    moved = np.linalg.norm(centres[after] - centres[before], axis=1) / np.maximum(sizes[before], sizes[after])
    jumps = moved > _NEAR + 2 * _DRIFT_PER_S * elapsed_s
    return bool((elapsed_s > 0).all() and jumps.sum() <= _MOST_JUMPS * len(jumps))


def _tracked(time_s: np.ndarray, xy: np.ndarray) -> np.ndarray:
    tracker, frames = Tracker(), np.split(np.arange(len(xy)), np.flatnonzero(np.diff(time_s)) + 1)
    return np.concatenate([tracker.push(time_s[rows[0]], xy[rows]) for rows in frames])


class Tracker:
    """Numbers people from 0, a frame at a time."""

    def __init__(self) -> None:
        self._tracks: list[_Track] = []
        self._count = 0

    def push(self, now_s: float, xy: np.ndarray) -> np.ndarray:
        """`xy` is (people, 27, 2), and each person has some point."""
        from scipy.optimize import linear_sum_assignment

        numbers, sizes = np.full(len(xy), -1), _sizes(xy)
        tracks = [track for track in self._tracks if now_s - track.time_s <= _LOST_AFTER_S]
        tracks = self._tracks = sorted(tracks, key=lambda track: -track.time_s)[: 2 * limits.MOST_AT_ONCE]
        if tracks and len(xy):
            gains = _gains(tracks, now_s, xy, sizes)
            for i, j in zip(*linear_sum_assignment(gains, maximize=True), strict=True):
                if gains[i, j] > 0:
                    tracks[i].move(now_s, xy[j], sizes[j])
                    numbers[j] = tracks[i].number
        for row in np.flatnonzero(numbers < 0):
            tracks.append(_Track(self._count, now_s, xy[row], sizes[row], np.zeros(2)))
            numbers[row], self._count = self._count, self._count + 1
        return numbers


def _sizes(xy: np.ndarray) -> np.ndarray:
    return np.maximum((np.nanmax(xy, axis=1) - np.nanmin(xy, axis=1)).max(axis=1), 1e-9)


def _gains(tracks: list[_Track], now_s: float, xy: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """(tracks, sightings): 0 for a pair that cannot be one person, and more for a likelier one."""
    expected = np.array([track.expected(now_s) for track in tracks])
    gaps = np.linalg.norm(expected[:, None] - xy, axis=-1)
    shared = np.isfinite(gaps).sum(axis=2)
    size = np.maximum(np.array([[track.size] for track in tracks]), sizes)
    distance = np.nansum(gaps, axis=2) / np.maximum(shared, 1) / size
    reach = np.array([[_NEAR + _DRIFT_PER_S * (now_s - track.time_s)] for track in tracks])
    # A false sighting must not take a walker over: a short track, or a few points, claim less.
    standing = np.array([[min(track.sightings, 10) / 10] for track in tracks]) + shared / xy.shape[1]
    return np.where((shared > 0) & (distance < reach), 2 - distance + 0.2 * standing, 0.0)
