"""The window fit against scipy's least_squares on the same model: `python -m benchmarks.window_fit`."""

import time
from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from gaitwatch.gait.walks.outlines.window import fit_window

WINDOWS = 100
FRAMES, RATE_HZ = 75, 30
NOISE_PX = 1.0
RIGHT_WITHIN = 0.05
"""Of the true frequency."""
ROUNDS = 5
Window = tuple[np.ndarray, np.ndarray]


def model(p: np.ndarray, t: np.ndarray) -> np.ndarray:
    """Eq. 17 and 18: width and height at `t` seconds from the last frame."""
    gamma_s, stride_hz, width, arm_swing, width_phase, height, leg_swing, height_phase = p
    angle, scale = 2 * np.pi * stride_hz * t, gamma_s / (gamma_s - t)
    return scale * [
        width * (1 + arm_swing * np.sin(angle + width_phase)),
        height * (1 + leg_swing * np.sin(2 * angle + height_phase)),
    ]


def noisy_windows(seed: int = 0) -> tuple[list[Window], np.ndarray]:
    """Walkers of 60 to 140 steps/min, and their true stride frequencies."""
    rng, t = np.random.default_rng(seed), (np.arange(FRAMES) - FRAMES + 1) / RATE_HZ
    truths = rng.uniform(
        (2, 0.5, 50, 0.01, 0, 180, 0.01, 0), (8, 1.17, 100, 0.08, 7, 350, 0.04, 7), (WINDOWS, 8)
    )
    return [(t, model(p, t) + rng.normal(0, NOISE_PX, (2, FRAMES))) for p in truths], truths[:, 1]


def ours(t: np.ndarray, series: np.ndarray) -> float:
    return fit_window(t, series).stride_hz


def scipys(t: np.ndarray, series: np.ndarray) -> float:
    """With its defaults, from one start: an ordinary walker of the size last seen."""
    start = 4.0, 0.9, series[0, -1], 0.04, 0.0, series[1, -1], 0.02, 0.0
    return abs(least_squares(lambda p: (model(p, t) - series).ravel(), start).x[1])


def _timed(fit: Callable[..., float], windows: list[Window], truth_hz: np.ndarray) -> tuple[float, int]:
    started = time.process_time()
    found_hz = np.array([fit(*window) for window in windows])
    cost_ms = (time.process_time() - started) / len(windows) * 1e3
    return cost_ms, int((abs(found_hz / truth_hz - 1) < RIGHT_WITHIN).sum())


def measure() -> dict[str, float]:
    """Milliseconds of CPU a window, the best of a few rounds, and how many of 100 frequencies are right."""
    windows, truth_hz = noisy_windows()
    ours(*windows[0])
    rounds = [(_timed(ours, windows, truth_hz), _timed(scipys, windows, truth_hz)) for _ in range(ROUNDS)]
    (ours_ms, ours_right), (theirs_ms, theirs_right) = (min(side) for side in zip(*rounds, strict=True))
    return {
        "ours_ms": ours_ms,
        "reference_ms": theirs_ms,
        "speedup": theirs_ms / ours_ms,
        "right_of_100": ours_right,
        "reference_right_of_100": theirs_right,
    }


if __name__ == "__main__":
    figures = measure()
    print("window fit     {ours_ms:7.3f} ms, right frequency in {right_of_100} of 100".format(**figures))
    print(
        "least_squares  {reference_ms:7.3f} ms, right frequency in {reference_right_of_100} of 100".format(
            **figures
        )
    )
    print("{speedup:.0f} times faster".format(**figures))
