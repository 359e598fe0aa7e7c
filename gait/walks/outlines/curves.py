"""Every curve of width and height in Okusa and Kamakura 2012 and 2013, fitted to a whole walk.

    linear, quadratic   first- and second-order regression on time
    scale               a rigid body that nears the camera (Eq. 5, 7)
    swing               plus two arms that hide behind the trunk (Eq. 10), and the legs (Eq. 12)
    time_warp           plus changes of speed (Eq. 14, 15)
    fast                one sinusoid each (Eq. 17, 18): see `window`

Departures from the papers:
- Eq. 10 and 12 divide the swing by its value at the last frame. That cancels the amplitudes, and can be a
  division by zero, so it is left out, as in Eq. 17 and 18.
- Eq. 14 and 15 free the time of every frame, which gives more parameters than data. Here the log of the
  warp's speed is piecewise linear with a penalty on its changes, so the warp is smooth and monotone, and
  AIC counts its effective parameters: the trace of the hat matrix.
- Eq. 8 has its sign reversed, and is not needed: the fast curve gives the starting values.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from gaitwatch.gait.camera import FrontalCurve
from gaitwatch.gait.walks.outlines.window import HEIGHT, STRIDE_RANGE_HZ, WIDTH, WindowFit, fit_window

KNOT_SPACING_S = 0.5
WARP_STIFFNESS = 0.03
"""A change of 1 in log speed between knots costs as much as an error of this share of the mean size."""
MOST_EVALUATIONS = 60
BOUNDS = {"p1": (0, 1), "p2": (0, 1), "g1": (-0.8, 0.8), "g2": (-0.8, 0.8)}
"""An arm that is always hidden, or never, has no amplitude or no hidden zone to estimate."""
FREQUENCY_LEEWAY = 0.05
Equation = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Pixels, from parameters and seconds before the last frame."""


@dataclass(frozen=True)
class CurveFit:
    """One curve of one series."""

    fitted_px: np.ndarray
    rss_px2: float
    parameters: dict[str, float]
    freedom: float
    """The effective number of parameters, the noise's variance included."""
    warp_s: np.ndarray | None = None
    """ℓ: when a walker at steady speed would be where this one is."""

    @property
    def aic(self) -> float:
        n = len(self.fitted_px)
        return float(n * (np.log(2 * np.pi * max(self.rss_px2, 1e-12) / n) + 1) + 2 * self.freedom)

    @property
    def caic(self) -> float:
        """The correction for few samples (Sugiura 1978); infinite with too few to estimate anything."""
        spare = len(self.fitted_px) - self.freedom - 1
        return self.aic + 2 * self.freedom * (self.freedom + 1) / spare if spare > 0 else np.inf


def fit_curve(
    curve: FrontalCurve,
    time_s: np.ndarray,
    width_px: np.ndarray,
    height_px: np.ndarray,
    stride_hz: float | None = None,
) -> tuple[CurveFit, CurveFit]:
    """The fits of width and of height. `stride_hz`, if the steps have been counted, narrows the search."""
    t, data = time_s - time_s[-1], np.array([width_px, height_px], float)
    search_hz = STRIDE_RANGE_HZ
    if stride_hz:
        search_hz = stride_hz * (1 - FREQUENCY_LEEWAY), stride_hz * (1 + FREQUENCY_LEEWAY)
    fast = fit_window(t, data, search_hz)
    return _fit_series(curve, t, data, WIDTH, fast), _fit_series(curve, t, data, HEIGHT, fast)


def speed_and_acceleration(
    time_s: np.ndarray, width: CurveFit, height: CurveFit
) -> tuple[np.ndarray, np.ndarray]:
    """From the mean of two `time_warp` fits: speed as a share of the walk's mean, and its change a second."""
    if width.warp_s is None or height.warp_s is None:
        raise ValueError("only the time_warp curve has a speed")
    speed = np.gradient((width.warp_s + height.warp_s) / 2, time_s)
    return speed, np.gradient(speed, time_s)


def _fit_series(
    curve: FrontalCurve, t: np.ndarray, data: np.ndarray, series: int, fast: WindowFit
) -> CurveFit:
    seen = data[series]
    size, sine, cosine = fast.terms[series]
    start = {"size_px": size, "approach_rate_hz": fast.approach_rate_hz}
    swing, phase = fast.swing(series), float(np.arctan2(cosine, sine))
    if curve in ("linear", "quadratic"):
        terms = np.polynomial.polynomial.polyfit(t, seen, 1 if curve == "linear" else 2)
        named = {f"c{order}": float(term) for order, term in enumerate(terms)}
        return _scored(seen, np.polynomial.polynomial.polyval(t, terms), named, len(terms))
    if curve == "scale":
        return _least_squares(_scale, start, t, seen)
    start["stride_hz"] = fast.stride_hz
    if curve == "fast":
        named = start | ({"p": swing, "q1": phase} if series == WIDTH else {"b1": swing, "q3": phase})
        return _scored(seen, fast.predict(series, t), named, len(named))
    equation, limbs = _legs, {"b1": swing, "q3": phase - np.pi / 2}
    if series == WIDTH:
        equation = _arms
        limbs = {"p1": 3 * swing, "p2": 1.5 * swing, "q1": phase, "q2": phase + np.pi, "g1": 0.0, "g2": 0.0}
    steady = _least_squares(equation, start | limbs, t, seen)
    return steady if curve == "swing" else _warped(equation, steady.parameters, t, seen)


def _scale(p: np.ndarray, t: np.ndarray) -> np.ndarray:
    return p[0] / (1 - p[1] * t)


def _arms(p: np.ndarray, t: np.ndarray) -> np.ndarray:
    stride_hz, p1, p2, q1, q2, g1, g2 = p[2:]
    angle = 2 * np.pi * stride_hz * t
    visible = p1 * np.maximum(np.sin(angle + q1) + g1, 0) + p2 * np.maximum(np.sin(angle + q2) + g2, 0)
    return (1 + visible) * _scale(p, t)


def _legs(p: np.ndarray, t: np.ndarray) -> np.ndarray:
    stride_hz, b1, q3 = p[2:]
    return (1 + b1 * np.cos(4 * np.pi * stride_hz * t + q3)) * _scale(p, t)


def _solve(residuals: Callable[[np.ndarray], np.ndarray], start: dict[str, float]) -> OptimizeResult:
    low, high = np.array([BOUNDS.get(name, (-np.inf, np.inf)) for name in start]).T
    first = np.clip(list(start.values()), low, high)
    return least_squares(residuals, first, bounds=(low, high), x_scale="jac", max_nfev=MOST_EVALUATIONS)


def _least_squares(equation: Equation, start: dict[str, float], t: np.ndarray, seen: np.ndarray) -> CurveFit:
    p = _solve(lambda p: equation(p, t) - seen, start).x
    return _scored(seen, equation(p, t), dict(zip(start, p.tolist(), strict=True)), len(p))


def _warped(equation: Equation, start: dict[str, float], t: np.ndarray, seen: np.ndarray) -> CurveFit:
    knots_s, count = np.linspace(t[0], 0, round(-t[0] / KNOT_SPACING_S) + 2), len(start)

    def warp(log_speeds: np.ndarray) -> np.ndarray:
        speed = np.exp(np.interp((t[1:] + t[:-1]) / 2, knots_s, np.append(log_speeds, 0).clip(-3, 3)))
        covered = np.append(0, np.cumsum(speed * np.diff(t)))
        return t[0] * (1 - covered / covered[-1])

    def residuals(p: np.ndarray) -> np.ndarray:
        roughness = WARP_STIFFNESS * seen.mean() * np.diff(np.append(p[count:], 0))
        return np.append(equation(p[:count], warp(p[count:])) - seen, roughness)

    solved = _solve(residuals, start | {f"log_speed_{k}": 0.0 for k in range(len(knots_s) - 1)})
    p, warp_s = solved.x[:count], warp(solved.x[count:])
    freedom = np.trace(np.linalg.pinv(solved.jac)[:, : len(t)] @ solved.jac[: len(t)])
    named = dict(zip(start, p.tolist(), strict=True))
    return replace(_scored(seen, equation(p, warp_s), named, float(freedom)), warp_s=warp_s)


def _scored(seen: np.ndarray, fitted: np.ndarray, named: dict[str, float], count: float) -> CurveFit:
    return CurveFit(fitted, float(((seen - fitted) ** 2).sum()), named, count + 1)
