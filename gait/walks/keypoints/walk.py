"""One straight walk in a picture: its slices, and the measures that its view allows."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Direction, Evidence, Features, Route
from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.walks.keypoints.course import direction_of
from gaitwatch.gait.walks.keypoints.features import flat_features, front_angles_deg, side_angles_deg
from gaitwatch.gait.walks.keypoints.posture import FlatPosture
from gaitwatch.gait.walks.skeletons.events import SIDES, Strike
from gaitwatch.gait.walks.skeletons.features import sided
from gaitwatch.gait.walks.skeletons.measures import share_rising
from gaitwatch.gait.walks.skeletons.posture import FORWARD, Posture
from gaitwatch.gait.walks.skeletons.walk import Walk

_SIDE_ON_DEG = 60
_MOST_STRIDES = 40
_LONE_NOISE = 0.03


class FlatWalk(Walk):
    _ROUTE: Route = "camera"

    def __init__(self, number: int, track: int) -> None:
        super().__init__(number, track)
        self._durations_s: deque[float] = deque(maxlen=_MOST_STRIDES)
        self._held: list[Features] = []
        self._last_strike: Strike | None = None

    def add_stride(self, stride: Posture, strikes: list[Strike]) -> Evidence:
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

    def _describe(self, stride: Posture, strikes: list[Strike]) -> tuple[Features, dict[str, float]]:
        assert isinstance(stride, FlatPosture)
        if strikes:
            self._durations_s.append(strikes[-1].time_s - strikes[0].time_s)
        return flat_features(stride), _measures(stride, strikes) if strikes else {}

    def _news(self, **content: Any) -> Evidence:
        """The pace is a median, since a strike at the edge of what was seen is often misplaced."""
        news = super()._news(**content)
        if self._durations_s:
            stride_s = float(np.median(self._durations_s))
            news.measures.update(cadence_spm=120 / stride_s, stride_time_s=stride_s)
        return news

    def _lead_and_angles(self, stride: Posture) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """An angle that this stride's view hides is NaN, and so is left out of the walk's curves."""
        assert isinstance(stride, FlatPosture)
        side, front = side_angles_deg(stride.joints), front_angles_deg(stride.joints)
        hidden = {name: curve * np.nan for name, curve in (side if stride.along else front).items()}
        return {"right_ankle_lead": stride.lead / stride.lead.std()}, side | front | hidden

    def _direction(self) -> Direction:
        return direction_of(self._course)


def _measures(stride: FlatPosture, strikes: list[Strike]) -> dict[str, float]:
    """Times in any view. Angles and lengths only from the side, where perspective spares them."""
    first, middle, last = (strike.time_s for strike in strikes)
    stride_s = last - first
    pairs = {"step_time_s": np.array([middle - first, last - middle])[[strikes[1].side, strikes[2].side]]}
    if stride.angle_deg > _SIDE_ON_DEG:
        angles, reach = side_angles_deg(stride.joints), stride.joints[:, ANKLES, FORWARD]
        swing_s = stride_s * np.array([share_rising(reach[:, side]) for side in range(len(SIDES))])
        pairs |= {
            "swing_time_s": swing_s,
            "stance_time_s": stride_s - swing_s,
            "step_length_legs": (reach - reach[:, ::-1]).max(axis=0),
            "knee_flexion_deg": angles["knee_flexion"].max(axis=0),
            "knee_range_deg": np.ptp(angles["knee_flexion"], axis=0),
            "hip_range_deg": np.ptp(angles["hip_flexion"], axis=0),
        }
    return sided(pairs)
