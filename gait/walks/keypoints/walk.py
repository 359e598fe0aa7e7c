"""One straight walk in a picture: its slices, and the measures that its view allows."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Evidence, Features
from gaitwatch.gait.walks.joints.steps import Strike
from gaitwatch.gait.walks.joints.walk import MOST_STRIDES, JointWalk
from gaitwatch.gait.walks.keypoints.features import flat_features, front_angles_deg, side_angles_deg
from gaitwatch.gait.walks.keypoints.measures import flat_measures
from gaitwatch.gait.walks.keypoints.posture import FlatPosture

_LONE_NOISE = 0.03


class KeypointWalk(JointWalk[FlatPosture]):
    def __init__(self, number: int, track: int) -> None:
        super().__init__(number, track)
        self._durations_s: deque[float] = deque(maxlen=MOST_STRIDES)
        self._held: list[Features] = []
        self._last_strike: Strike | None = None

    def add_stride(self, stride: FlatPosture, strikes: list[Strike]) -> Evidence:
        """A stride with no steady one beside it is often a start, stop or sidestep, and counts for little.

        So the first of a run is held until the next shows which it is.
        """
        news, follows = super().add_stride(stride, strikes), self._last_strike in strikes[1:2]
        self._last_strike = strikes[-1] if strikes else None
        if follows:
            slices, self._held = self._held + news.slices, []
        else:
            slices, self._held = self._doubted(), news.slices
        return replace(news, slices=slices)

    def finish(self) -> Evidence:
        return replace(super().finish(), slices=self._doubted())

    def _doubted(self) -> list[Features]:
        return [held | {"tracking_noise": max(held["tracking_noise"], _LONE_NOISE)} for held in self._held]

    def _describe(self, stride: FlatPosture, strikes: list[Strike]) -> tuple[Features, dict[str, float]]:
        if strikes:
            self._durations_s.append(strikes[-1].time_s - strikes[0].time_s)
        return flat_features(stride), flat_measures(stride, strikes) if strikes else {}

    def _news(self, **content: Any) -> Evidence:
        """The pace is a median, since a strike at the edge of what was seen is often misplaced."""
        news = super()._news(**content)
        if self._durations_s:
            stride_s = float(np.median(self._durations_s))
            news.measures.update(cadence_spm=120 / stride_s, stride_time_s=stride_s)
        return news

    def _lead_and_angles(self, stride: FlatPosture) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """An angle that this stride's view hides is NaN, and so is left out of the walk's curves."""
        side, front = side_angles_deg(stride.joints), front_angles_deg(stride.joints)
        hidden = {name: curve * np.nan for name, curve in (side if stride.along else front).items()}
        return {"right_ankle_lead": stride.lead / stride.lead.std()}, side | front | hidden
