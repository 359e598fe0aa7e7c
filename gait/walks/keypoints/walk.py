"""One straight walk in a picture: its slices, and the measures that its view allows."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Evidence, Features
from gaitwatch.gait.walks.joints.steps import Strike
from gaitwatch.gait.walks.joints.walk import MOST_STRIDES, JointWalk
from gaitwatch.gait.walks.keypoints.features import front_angles_deg, keypoint_features, side_angles_deg
from gaitwatch.gait.walks.keypoints.measures import keypoint_measures
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P
from gaitwatch.gait.walks.keypoints.series import JointSeries2D
from gaitwatch.gait.walks.movement.features import SEEN_SHARE


class KeypointWalk(JointWalk[JointSeries2D]):
    def __init__(self, number: int, track: int) -> None:
        super().__init__(number, track)
        self._durations_s: deque[float] = deque(maxlen=MOST_STRIDES)
        self.facing: np.ndarray | None = None
        """The heading at the first window of movement that was read."""
        self.read_s = -np.inf
        """The end of the latest window."""
        self._has_full_window = False
        self._held: list[Features] = []

    def add_window(self, features: Features, recent: JointSeries2D) -> list[Evidence]:
        """A walk needs no clean stride to be judged. Until it has one, windows give its time and heading."""
        self.facing, self.read_s = recent.heading if self.facing is None else self.facing, recent.time_s[-1]
        self._has_full_window |= features[SEEN_SHARE] >= P.min_window_seen_share
        if not self.slices:
            self._extend_to(*recent.time_s[[0, -1]].tolist())
            self._add_heading(recent)
        self._held.append(features)
        return [self._with_held(self._news())] if self._has_full_window or self.slices else []

    def add_stride(self, stride: JointSeries2D, strikes: list[Strike]) -> Evidence:
        return self._with_held(super().add_stride(stride, strikes))

    def _with_held(self, news: Evidence) -> Evidence:
        held, self._held = self._held, []
        return replace(news, slices=held + news.slices)

    @property
    def is_worth_a_record(self) -> bool:
        return self._has_full_window or super().is_worth_a_record

    def finish(self) -> Evidence:
        last = super().finish()
        return replace(last, reason=None) if self._has_full_window else last

    def _describe(self, stride: JointSeries2D, strikes: list[Strike]) -> tuple[Features, dict[str, float]]:
        if strikes:
            self._durations_s.append(strikes[-1].time_s - strikes[0].time_s)
        return keypoint_features(stride), keypoint_measures(stride, strikes) if strikes else {}

    def _news(self, **content: Any) -> Evidence:
        """The pace is a median, since a strike at the edge of what was seen is often misplaced."""
        news = super()._news(**content)
        if self._durations_s:
            stride_s = float(np.median(self._durations_s))
            news.measures.update(cadence_spm=120 / stride_s, stride_time_s=stride_s)
        return news

    def _lead_and_angles(self, stride: JointSeries2D) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """An angle that this stride's view hides is NaN, and so is left out of the walk's curves."""
        side, front = side_angles_deg(stride.joints), front_angles_deg(stride.joints)
        hidden = {name: curve * np.nan for name, curve in (side if stride.along else front).items()}
        return {"right_ankle_lead": stride.lead / stride.lead.std()}, side | front | hidden
