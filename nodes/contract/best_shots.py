"""For each person in view, the recent picture in which they are seen best, with their box in that picture.

An alert can come as its walker leaves, when the newest picture shows only the room.
"""

from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.evidence import Box
from gaitwatch.gait.figures import as_fractions, box_of, overlap, share_inside
from gaitwatch.gait.samples import Keypoints

_HALF_LIFE_S = 3.0
"""A picture's worth halves in this time, since an officer looks for the person where they are now."""
_KEPT_S = 15.0  # longer than a walk's last news can follow its last step
_SAME_MOMENT_S = 0.07  # pose looks at 15 frames a second, so its joints may be from the frame before
_SAME_PERSON = 0.4  # the least overlap of two boxes
_TOGETHER_S = 1.0  # an outline and joints that were last seen further apart than this are not one person's
_EDGE = 0.01  # of the picture
_CUT_OFF_WORTH = 0.2  # what is left of a picture's worth if the person touches its edge


@dataclass
class _Track:
    posed: bool
    box: Box
    seen_s: float
    best: tuple[np.ndarray, Box] | None = None
    best_s: float = 0.0
    worth: float = 0.0

    def offer(self, still: np.ndarray, seen: float) -> None:
        """`seen` is how well the joints are, from 0 to 1."""
        whole = min(self.box) > _EDGE and max(self.box) < 1 - _EDGE
        worth = seen * (self.box[3] - self.box[1]) * (1.0 if whole else _CUT_OFF_WORTH)
        if not self.best or worth >= self.worth * 0.5 ** ((self.seen_s - self.best_s) / _HALF_LIFE_S):
            self.best, self.best_s, self.worth = (still, self.box), self.seen_s, worth


class BestShots:
    """Of one session. It does nothing until a picture comes."""

    def __init__(self) -> None:
        self._tracks: dict[tuple[bool, int], _Track] = {}
        self._posed: list[tuple[_Track, float]] = []
        """Those in the latest keypoints, and how well each is seen."""
        self._wanted = False

    def add(self, sample: object, still: np.ndarray | None = None) -> None:
        """A frame's keypoints come before its scene, which may bring its picture."""
        self._wanted |= still is not None
        if self._wanted and isinstance(sample, Keypoints) and (size := sample.size):
            self._posed = []
            for number, points in zip(sample.tracks, sample.points, strict=True):
                if np.isfinite(points[:, 0]).any():
                    inside = share_inside(box := box_of(points), np.array([0, 0, *size]))
                    track = self._see(True, number, as_fractions(box, size), sample.time_s)
                    self._posed.append((track, inside * float(np.nanmean(points[:, 2]))))
        elif self._wanted and isinstance(sample, Scene):
            time_s, size = sample.time_s, (sample.width, sample.height)
            outlines = [
                (self._see(False, number, as_fractions(box, size), time_s), 1.0)
                for number, *box in sample.boxes.tolist()
            ]
            if still is not None:
                for track, seen in outlines + self._posed:
                    if abs(time_s - track.seen_s) < _SAME_MOMENT_S:
                        track.offer(still, seen)
                self._tracks = {k: each for k, each in self._tracks.items() if time_s - each.seen_s < _KEPT_S}

    def of(self, box: Box | None) -> tuple[np.ndarray, Box] | tuple[None, None]:
        """Of whoever was last seen in that box. Joints are surer than an outline, which may be a ghost."""
        near = [
            (share, track)
            for track in self._tracks.values()
            if box and track.best and (share := overlap(np.array(track.box), np.array(box))) > _SAME_PERSON
        ]
        if not near:
            return None, None
        _, meant = max(near, key=lambda each: each[0])
        posed = [each for each in near if each[1].posed and abs(each[1].seen_s - meant.seen_s) < _TOGETHER_S]
        return max(posed or near, key=lambda each: each[0])[1].best or (None, None)

    def _see(self, posed: bool, number: int, box: Box, time_s: float) -> _Track:
        track = self._tracks.setdefault((posed, number), _Track(posed, box, time_s))
        track.box, track.seen_s = box, time_s
        return track
