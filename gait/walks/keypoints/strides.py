"""Which strides in a picture may be judged."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gaitwatch.gait.evidence import Evidence, Features
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.joints.resampling import coverage
from gaitwatch.gait.walks.joints.steadiness import shows_both_feet_ahead, unsteady_reason
from gaitwatch.gait.walks.joints.strides import Strides
from gaitwatch.gait.walks.keypoints.cleaning import clean_keypoints, last_about_turn_s
from gaitwatch.gait.walks.keypoints.features import side_angles_deg
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P
from gaitwatch.gait.walks.keypoints.series import JointSeries2D, series_2d_of
from gaitwatch.gait.walks.keypoints.walk import KeypointWalk


class KeypointStrides(Strides[JointSeries2D]):
    _TURN_COSINE = 0.0
    """A straight walk across a wide view turns by 60° or more against the line of sight."""
    _WALK = KeypointWalk

    def __init__(self, track: int, walk_numbers: Iterator[int]) -> None:
        super().__init__(track, walk_numbers)
        self._cleaned = np.zeros(0), np.zeros(0)
        self.turned_s = -np.inf
        """When they last turned back."""

    @property
    def heading(self) -> np.ndarray | None:
        if not isinstance(self._walk, KeypointWalk):
            return None
        return self._walk.facing if self._walk.heading is None else self._walk.heading

    def push(self, time_s: float, joints: np.ndarray, inferred_share: float) -> list[Evidence]:
        news, walk = super().push(time_s, joints, inferred_share), self._walk
        if isinstance(walk, KeypointWalk) and not self._strikes and time_s - walk.read_s > P.stopped_s:
            news += self._finish()
        return news

    def add_window(self, features: Features) -> list[Evidence]:
        """For the window of movement that ends at the latest frame. One that turns back ends the walk."""
        recent = self._series(self.seen_s - P.heading_span_s, self.seen_s)
        if recent is None or recent.leg_px < P.min_window_leg_px or _is_not_on_foot(recent):
            return []
        if self.heading is not None and recent.heading @ self.heading < P.turned_back_cosine:
            self.turned_s = self.seen_s - P.heading_span_s / 2
            return self._finish()
        walk = self._current_walk()
        assert isinstance(walk, KeypointWalk)
        return walk.add_window(features, recent)

    def _cleaned_positions(self) -> tuple[np.ndarray, np.ndarray]:
        if self.seen_s not in self._cleaned[0][-1:]:
            time_s, points, _ = map(np.array, zip(*self._frames, strict=True))
            self._cleaned = time_s, clean_keypoints(time_s, points)
        return self._cleaned

    def _series(self, start_s: float, end_s: float) -> JointSeries2D | None:
        series = series_2d_of(*self._cleaned_positions(), start_s, end_s)
        return series and replace(series, unsure=self._inferred_share(series))

    def _find_strikes(self, final: bool) -> list[Evidence]:
        """Steps from before someone turned about would be read backward, so the search begins afresh."""
        news = []
        if (turned_s := last_about_turn_s(*self._cleaned_positions())) > self._settled_s + P.same_turn_s:
            news, self._strikes, self._stride_s, self._settled_s = self._finish(), [], None, turned_s
            self.turned_s = turned_s
        return news + super()._find_strikes(final)

    def _rejection(self, stride: JointSeries2D) -> str | None:
        return _quality_rejection(stride) or unsteady_reason(stride, self._strikes)

    def _accepts_partial_stride(self, part: JointSeries2D, step_s: float) -> bool:
        travels = _travel_legs_s(part) > P.partial_stride_legs_per_s
        return travels and not _quality_rejection(part) and shows_both_feet_ahead(part, step_s)


def _travel_legs_s(stride: JointSeries2D) -> float:
    return float(np.linalg.norm(stride.pelvis[-1] - stride.pelvis[0]) / np.ptp(stride.time_s))


def _is_not_on_foot(series: JointSeries2D) -> bool:
    return series.leg_trunks < P.min_leg_trunks or series.hip_height_legs < P.min_hip_height_legs


def _quality_rejection(stride: JointSeries2D) -> str | None:
    stride_s = np.ptp(stride.time_s)
    if stride.leg_px < P.min_leg_px:
        return reasons.TOO_FAR
    if coverage(stride.seen_s, stride.time_s[0], stride.time_s[-1]) < P.min_coverage_share:
        return reasons.OCCLUDED
    if stride.noise_legs > P.max_noise_legs or stride.leg_trunks > P.max_leg_trunks:
        return reasons.POOR_TRACKING
    if _is_not_on_foot(stride):
        return reasons.NOT_ON_FOOT
    if stride.twist > (P.max_frontal_twist_trunks if stride.along else P.max_twist_trunks):
        return reasons.TURNING
    if _travel_legs_s(stride) < P.min_speed_legs_per_s and np.ptp(stride.lead) < P.treadmill_lead_legs:
        return reasons.NO_STEADY_STRIDE
    if stride_s < P.running_stride_s and not stride.along:
        knees = side_angles_deg(stride.joints)["knee_flexion"]
        return reasons.RUNNING if knees.max(axis=0).mean() > P.running_knee_deg else None
    return None
