"""What is known of one straight walk so far, in bounded memory."""

from collections import deque
from typing import Any

import numpy as np

from gaitwatch.gait.evidence import Direction, Evidence, Features, Route
from gaitwatch.gait.walks.skeletons.checks import TOO_FEW
from gaitwatch.gait.walks.skeletons.cleaning import RATE_HZ
from gaitwatch.gait.walks.skeletons.curves import joint_angles_deg
from gaitwatch.gait.walks.skeletons.events import SIDES, Strike
from gaitwatch.gait.walks.skeletons.features import stride_features
from gaitwatch.gait.walks.skeletons.measures import kozlow_features, stride_measures
from gaitwatch.gait.walks.skeletons.posture import Posture

_MOST_SAMPLES = 600
_MOST_STRIDES = 40
_LEAST_TRAVEL_M = 0.5
_FEWEST_STEPS_IN_PLACE = 5
_UNSIDED_CURVES = ("trunk_pitch",)


class Walk:
    _ROUTE: Route = "skeleton"

    def __init__(self, number: int, track: int) -> None:
        self._number, self._track = number, track
        self._start_s, self._end_s = np.inf, -np.inf
        self._steps = 0
        """Once a stride is judged, only the strikes of judged strides count: the rest may be shuffles."""
        self._travels = False
        self.slices = 0
        self.heading: np.ndarray | None = None
        """Of the first stride that was judged."""
        self.obstacle: str | None = None
        """Why the latest stride could not be judged."""
        self._course = np.zeros(3)
        self._in_place_votes = 0
        self._sums: dict[str, tuple[float, int]] = {}
        self._samples: deque[list[float]] = deque(maxlen=_MOST_SAMPLES)
        self._curve_names: list[str] = []
        self._strides_s: deque[list[float]] = deque(maxlen=_MOST_STRIDES)
        self._strikes: deque[Strike] = deque(maxlen=2 * _MOST_STRIDES)

    def add_step(self, strike: Strike, posture: Posture) -> None:
        self._travels |= bool(np.linalg.norm(posture.pelvis[-1] - posture.pelvis[0]) > _LEAST_TRAVEL_M)
        if not self.slices:
            self._steps += 1
            self._cover(strike.time_s, strike.time_s, posture)

    def _cover(self, start_s: float, end_s: float, posture: Posture) -> None:
        self._start_s, self._end_s = min(self._start_s, start_s), end_s
        self._course += posture.heading
        self._in_place_votes += 1 if posture.in_place else -1

    @property
    def is_worth_a_record(self) -> bool:
        """Fidgeting on the spot is not a walk, not even an undetermined one."""
        return self.slices > 0 or self._steps >= (2 if self._travels else _FEWEST_STEPS_IN_PLACE)

    def add_stride(self, stride: Posture, strikes: list[Strike]) -> Evidence:
        """Takes the stride that ends at the latest step. Without strikes it is only about a stride long."""
        features, measures = self._describe(stride, strikes)
        for name, value in measures.items():
            total, count = self._sums.get(name, (0.0, 0))
            self._sums[name] = total + value, count + 1
        if strikes and SIDES[strikes[0].side] == "right":
            self._strides_s.append([strikes[0].time_s, strikes[-1].time_s])
        if self.heading is None:
            self.heading = stride.heading
            self._start_s, self._end_s, self._steps = np.inf, -np.inf, 0
            self._course, self._in_place_votes = np.zeros(3), 0
        self.slices += 1
        self._strikes.extend(strike for strike in strikes if strike.time_s > self._end_s)
        self._steps += sum(strike.time_s > self._end_s for strike in strikes) if strikes else 2
        start_s, end_s = (
            (strikes[0].time_s, strikes[-1].time_s) if strikes else stride.time_s[[0, -1]].tolist()
        )
        self._cover(start_s, end_s, stride)
        self._keep_curves(stride)
        return self._news(slices=[features])

    def _describe(self, stride: Posture, strikes: list[Strike]) -> tuple[Features, dict[str, float]]:
        features, measures = stride_features(stride), stride_measures(stride, strikes) if strikes else {}
        if strikes and self.slices % 2 == 0:  # the paper's slice is a gait cycle, not a step
            features |= kozlow_features(measures)
        return features, measures

    def _lead_and_angles(self, stride: Posture) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        return {"right_ankle_lead_m": stride.lead_m}, joint_angles_deg(stride)

    def _keep_curves(self, stride: Posture) -> None:
        lead, angles = self._lead_and_angles(stride)
        curves = {"time_s": stride.time_s} | lead
        for name, pair in angles.items():
            sided = {f"{side}_{name}": pair[:, i] for i, side in enumerate(SIDES)}
            curves |= {name: pair[:, 0]} if name in _UNSIDED_CURVES else sided
        new = stride.time_s > (self._samples[-1][0] + 0.5 / RATE_HZ if self._samples else -np.inf)
        self._curve_names = list(curves)
        self._samples.extend(np.column_stack(list(curves.values()))[new].tolist())

    def finish(self) -> Evidence:
        if not self.slices:
            return self._news(finished=True, reason=self.obstacle or TOO_FEW)
        curves = dict(zip(self._curve_names, np.array(self._samples).T.copy(), strict=True))
        signals = {name: curve for name, curve in curves.items() if np.isfinite(curve).all()}
        strides_s = [stride for stride in self._strides_s if stride[0] >= signals["time_s"][0] - 1 / RATE_HZ]
        shown = [strike for strike in self._strikes if strike.time_s >= signals["time_s"][0] - 1 / RATE_HZ]
        contacts_s = {side: [s.contact_s for s in shown if SIDES[s.side] == side] for side in SIDES}
        return self._news(finished=True, signals=signals, strides_s=strides_s, heel_strikes_s=contacts_s)

    def _direction(self) -> Direction:
        if self._in_place_votes > 0:
            return "in_place"
        x, _, z = self._course
        return "across" if abs(x) > abs(z) else "toward" if z < 0 else "away"

    def _news(self, **content: Any) -> Evidence:
        measures = {name: total / count for name, (total, count) in self._sums.items()} | {
            "steps": self._steps
        }
        return Evidence(
            self._ROUTE,
            self._number,
            self._track,
            self._start_s,
            self._end_s,
            self._direction(),
            measures,
            **content,
        )
