"""What is known of one straight walk of joints so far, in bounded memory."""

from abc import abstractmethod
from collections import deque
from typing import Any, Generic

import numpy as np

from gaitwatch.gait.evidence import Direction, Evidence, Features, RunningMeans
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.joints.parameters import STRIDE as P
from gaitwatch.gait.walks.joints.resampling import RATE_HZ
from gaitwatch.gait.walks.joints.series import AnySeries, JointSeries
from gaitwatch.gait.walks.joints.steps import Strike
from gaitwatch.gait.walks.step import SIDES
from gaitwatch.gait.walks.walk import Walk, direction_of

_MOST_SAMPLES = 600  # of the curves that are kept to plot: 20 s
MOST_STRIDES = 40  # whose times are kept
_UNSIDED_CURVES = ("trunk_pitch",)


class JointWalk(Walk, Generic[AnySeries]):
    """Once a stride is judged, only the strikes of judged strides count: the rest may be shuffles."""

    def __init__(self, number: int, track: int) -> None:
        super().__init__(number, track)
        self._travels = False
        self.heading: np.ndarray | None = None
        """Of the first stride that was judged."""
        self.rejection: str | None = None
        """Why the latest stride could not be judged."""
        self._heading_sum = np.zeros(3)
        self._in_place_votes = 0
        self._measures = RunningMeans()
        self._samples: deque[list[float]] = deque(maxlen=_MOST_SAMPLES)
        self._curve_names: list[str] = []
        self._strides_s: deque[list[float]] = deque(maxlen=MOST_STRIDES)
        self._strikes: deque[Strike] = deque(maxlen=2 * MOST_STRIDES)

    def add_step(self, strike: Strike, series: JointSeries) -> None:
        self._travels |= bool(np.linalg.norm(series.pelvis[-1] - series.pelvis[0]) > P.min_travel_m)
        if not self.slices:
            self.steps += 1
            self._extend_to(strike.time_s, strike.time_s)
            self._add_heading(series)

    def _add_heading(self, series: JointSeries) -> None:
        self._heading_sum += series.heading
        self._in_place_votes += 1 if series.in_place else -1

    @property
    def direction(self) -> Direction:
        return "in_place" if self._in_place_votes > 0 else direction_of(self._heading_sum)

    @property
    def is_worth_a_record(self) -> bool:
        """Fidgeting on the spot is not a walk, not even an undetermined one."""
        return self.slices > 0 or self.steps >= (2 if self._travels else P.min_steps_in_place)

    def add_stride(self, stride: AnySeries, strikes: list[Strike]) -> Evidence:
        """Takes the stride that ends at the latest step. Without strikes it is only about a stride long."""
        features, measures = self._describe(stride, strikes)
        self._measures.add(measures)
        if strikes and SIDES[strikes[0].side] == "right":
            self._strides_s.append([strikes[0].time_s, strikes[-1].time_s])
        if self.heading is None:
            self.heading = stride.heading
            self.start_s, self.end_s, self.steps = np.inf, -np.inf, 0
            self._heading_sum, self._in_place_votes = np.zeros(3), 0
        self._strikes.extend(strike for strike in strikes if strike.time_s > self.end_s)
        if strikes:
            self._count_slice(strikes)
        else:
            self.slices, self.steps = self.slices + 1, self.steps + 2
            self._extend_to(*stride.time_s[[0, -1]].tolist())
        self._add_heading(stride)
        self._keep_curves(stride)
        return self._news(slices=[features])

    @abstractmethod
    def _describe(self, stride: AnySeries, strikes: list[Strike]) -> tuple[Features, dict[str, float]]:
        """The slice, and the measures."""

    @abstractmethod
    def _lead_and_angles(self, stride: AnySeries) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """The curves to plot. Each angle is a pair."""

    def _keep_curves(self, stride: AnySeries) -> None:
        lead, angles = self._lead_and_angles(stride)
        curves = {"time_s": stride.time_s} | lead
        for name, pair in angles.items():
            both = {f"{side}_{name}": pair[:, i] for i, side in enumerate(SIDES)}
            curves |= {name: pair[:, 0]} if name in _UNSIDED_CURVES else both
        new = stride.time_s > (self._samples[-1][0] + 0.5 / RATE_HZ if self._samples else -np.inf)
        self._curve_names = list(curves)
        self._samples.extend(np.column_stack(list(curves.values()))[new].tolist())

    def finish(self) -> Evidence:
        if not self.slices:
            return self._news(finished=True, reason=self.rejection or reasons.TOO_FEW_STEPS)
        curves = dict(zip(self._curve_names, np.array(self._samples).T.copy(), strict=True))
        signals = {name: curve for name, curve in curves.items() if np.isfinite(curve).all()}
        strides_s = [stride for stride in self._strides_s if stride[0] >= signals["time_s"][0] - 1 / RATE_HZ]
        shown = [strike for strike in self._strikes if strike.time_s >= signals["time_s"][0] - 1 / RATE_HZ]
        contacts_s = {side: [s.contact_s for s in shown if SIDES[s.side] == side] for side in SIDES}
        return self._news(finished=True, signals=signals, strides_s=strides_s, heel_strikes_s=contacts_s)

    def _news(self, **content: Any) -> Evidence:
        return self._evidence(self._measures.means() | {"steps": self.steps}, **content)
