"""Adaptive sampling: who needs the pose model on every frame, and who needs it no more.

It reads each person's windows with the movement network, and nothing else of the fit stage. So no message
need flow back from the later stages, and a replay gives the same answers however the processes are scheduled.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.figures import LEAST_SCORE, box_of
from gaitwatch.gait.joints import SHOULDERS
from gaitwatch.gait.pose.parameters import SAMPLING
from gaitwatch.gait.samples import Keypoints
from gaitwatch.gait.verdicts.methods import Judge
from gaitwatch.gait.walks.keypoints.trajectory import Trajectory
from gaitwatch.gait.walks.movement.features import SEEN_SHARE
from gaitwatch.gait.walks.movement.slices import Windows
from gaitwatch.gait.walks.movement.window import JOINTS

_EVEN_ODDS = 0.5  # the prior here; from the true one, the rarity of limps alone would settle everyone


@dataclass
class _Walk:
    judge: Judge
    windows: Windows = field(default_factory=Windows)
    velocity: np.ndarray | None = None
    """At the first window that was read."""
    read: int = 0
    enough: int = SAMPLING.max_windows
    well_seen: int = 0
    settled: bool = False
    in_doubt: bool = False
    normal: float = _EVEN_ODDS
    frontal: bool = False
    brief: bool = False

    def add(self, features: Features) -> None:
        self.read += 1
        self.well_seen += features[SEEN_SHARE] >= SAMPLING.min_seen_share
        if self.judge.update(features):
            self.enough = min(self.enough, self.read + SAMPLING.windows_past_alert)
        if not self.judge.filter.slices:  # the model judges strides, which are not cut here
            self.settled = self.read >= SAMPLING.max_windows_for_strides
            return
        normal = 0.0 if self.judge.alerted else self.judge.filter.probabilities(_EVEN_ODDS)["normal"]
        plain = any(self.well_seen >= count and normal >= least for count, least in SAMPLING.settled_normal)
        self.in_doubt = any(
            self.read >= count and normal < least for count, least in SAMPLING.doubtful_normal
        )
        self.normal, self.settled = normal, plain or (self.well_seen > 0 and self.read >= self.enough)

    @property
    def is_hard_to_read(self) -> bool:
        unsure = self.normal < SAMPLING.frontal_doubtful_normal
        return (self.frontal and unsure) or (self.brief and not self.well_seen)

    def has_turned(self, velocity: np.ndarray) -> bool:
        if self.velocity is None:
            return False
        return bool(velocity @ self.velocity < -SAMPLING.turned_heights_per_s * np.linalg.norm(self.velocity))


class AdaptiveSampling:
    """Of one session."""

    def __init__(self, new_judge: Callable[[], Judge]) -> None:
        self._new_judge = new_judge
        self._people: dict[int, tuple[Trajectory, _Walk]] = {}

    @property
    def settled(self) -> set[int]:
        return {track for track, (_, walk) in self._people.items() if walk.settled}

    @property
    def in_doubt(self) -> set[int]:
        few = len(self._people) <= SAMPLING.max_favoured_people
        return {
            track
            for track, (_, walk) in self._people.items()
            if walk.in_doubt or (few and walk.is_hard_to_read)
        }

    def push(self, keypoints: Keypoints) -> None:
        known, self._people = self._people, {}
        for track, points in zip(keypoints.tracks, keypoints.points, strict=True):
            trajectory, walk = known.get(track) or (Trajectory(), _Walk(self._new_judge()))
            if track not in keypoints.skipped:
                box = box_of(points)
                trajectory.add(keypoints.time_s, box)
                if walk.read and walk.has_turned(trajectory.velocity()):
                    walk = _Walk(self._new_judge())
                height_px, width_px = box[3] - box[1], keypoints.size[0] if keypoints.size else np.inf
                walk.frontal = np.ptp(points[SHOULDERS, 0]) > SAMPLING.frontal_shoulders_heights * height_px
                walk.brief = width_px < SAMPLING.narrow_view_heights * height_px
            seen = (points[:, 2] >= LEAST_SCORE).any()
            if seen and (features := walk.windows.read(keypoints.time_s, points[JOINTS])):
                walk.velocity = trajectory.velocity() if walk.velocity is None else walk.velocity
                walk.add(features)
            self._people[track] = trajectory, walk
