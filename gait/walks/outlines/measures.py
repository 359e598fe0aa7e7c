"""What is reported about a judged walk besides its verdict: measures, strides, and signals to plot."""

import statistics
from collections.abc import Sequence

import numpy as np

from gaitwatch.gait.camera import FrontalCurve, Outline
from gaitwatch.gait.walks.outlines import features
from gaitwatch.gait.walks.outlines.floor import floor_speed_mps
from gaitwatch.gait.walks.outlines.history import OutlineHistory
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P
from gaitwatch.gait.walks.outlines.strides import StrideWindow
from gaitwatch.gait.walks.outlines.window import HEIGHT, WIDTH
from gaitwatch.gait.walks.step import SIDES


class WalkSummary:
    def __init__(self, history: OutlineHistory, strides: Sequence[StrideWindow], toward: bool) -> None:
        self._windows = strides
        counted_s = statistics.median_high(window.stride_s for window in strides)
        self.half_step_s = counted_s / 4
        typical = [each for each in strides if abs(each.stride_s / counted_s - 1) < P.typical_stride_share]
        until_s = typical[-1].steps[-1].time_s + self.half_step_s
        since_s = max(typical[0].steps[0].time_s - self.half_step_s, until_s - P.max_fit_strides * counted_s)
        self._seen = history.between(since_s, until_s, toward)
        self._fit = features.fit_okusa(self._seen, counted_s)
        self._signals = features.register(self._seen, self._fit)
        self._rhythm = features.fit_phase(self._seen.time_s, self._signals, counted_s, P.cadence_search_share)

    def measures(self, steps: int, homography: np.ndarray | None) -> dict[str, float]:
        seen = self._seen
        measures = {"cadence_spm": round(120 * self._rhythm.stride_hz, 1), "steps": steps}
        if seen.toward and self._fit.approach_rate_hz > 0:
            measures["time_to_contact_s"] = round(1 / self._fit.approach_rate_hz, 2)
        if homography is not None:
            x = seen[Outline.KNEE_X] * (-1 if seen.flipped else 1)
            if (speed_mps := floor_speed_mps(homography, seen.time_s, x, seen.feet_y)) is not None:
                measures["speed_mps"] = round(speed_mps, 2)
                measures["step_length_m"] = round(speed_mps / self._rhythm.stride_hz / 2, 2)
        return measures

    def sided_measures(self, side: str) -> dict[str, float]:
        """Peaks while this foot is ahead, or for sway while it bears weight. `_pct` is of body height."""
        time_s, sign = self._seen.time_s, 1 if side == "left" else -1
        phase = features.stride_phase(time_s, self._rhythm) + (0 if side == "left" else np.pi)
        ahead, standing = np.cos(phase) > 0, np.sin(phase) > 0
        if not (ahead.any() and standing.any()):
            return {}
        rise, sway = (features.detrend(time_s, self._signals[name]) for name in ("head_rise", "head_sway"))
        reach = {
            "foot_lead": sign * self._signals["foot_lead"][ahead],
            "head_dip": -rise[ahead],
            "head_sway": sign * sway[standing],
        }
        measures = {f"{side}_{name}_pct": round(100 * _peak(x), 1) for name, x in reach.items()}
        shares = [j.features[key] for j in self._windows if (key := f"{side}_step_time_share") in j.features]
        if shares:
            measures[f"{side}_step_time_s"] = round(float(np.mean(shares)) / self._rhythm.stride_hz, 2)
        return measures

    def strides_s(self) -> list[list[float]]:
        """Those within the signals. A heel strikes midway between its foot's passing and the other's."""
        time_s, strides = self._seen.time_s, []
        for window in self._windows:
            first, second = window.steps[-3:][:2]
            strike_s = (first.time_s + second.time_s) / 2
            if (
                SIDES[first.side] == "right"
                and time_s[0] <= strike_s
                and strike_s + 0.9 * window.stride_s <= time_s[-1]
            ):
                strides.append([strike_s, min(strike_s + window.stride_s, float(time_s[-1]))])
        return strides

    def signals(self, curve: FrontalCurve) -> dict[str, np.ndarray]:
        """The registered signals, and width and height in pixels with the chosen curve's fit."""
        time_s, width_px, height_px = self._seen.time_s, self._seen.width_px, self._seen.height_px
        fitted = self._fit.predict(WIDTH, time_s), self._fit.predict(HEIGHT, time_s)
        if curve != "fast":
            from gaitwatch.gait.walks.outlines.curves import fit_curve

            width, height = fit_curve(curve, time_s, width_px, height_px, self._rhythm.stride_hz)
            fitted = width.fitted_px, height.fitted_px
        wandering = {name: self._signals[name] for name in ("head_sway", "head_rise", "advance")}
        return {
            "time_s": time_s,
            "width_px": width_px,
            "width_px_fit": fitted[0],
            "height_px": height_px,
            "height_px_fit": fitted[1],
            **self._signals,
            **{name: features.detrend(time_s, signal) for name, signal in wandering.items()},
        }


def _peak(values: np.ndarray) -> float:
    """The 90th percentile. NumPy's own takes twenty times as long, and a subscriber is waiting."""
    return float(np.interp(0.9 * (len(values) - 1), np.arange(len(values)), np.sort(values)))


def fit_errors(signals: dict[str, np.ndarray]) -> dict[str, float]:
    errors_px = {
        series: signals[f"{series}_px"] - signals[f"{series}_px_fit"] for series in ("width", "height")
    }
    return {f"{name}_fit_rms_px": round(float(np.sqrt(np.mean(e**2))), 2) for name, e in errors_px.items()}
