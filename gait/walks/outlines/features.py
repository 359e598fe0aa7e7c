"""One slice of evidence: how the left half of a few strides differs from the right.

Each signal is registered to body heights (Okusa and Kamakura 2013, Eq. 6), and regressed on a slow trend and
the first three harmonics of the stride, with phase 0 at the left heel strike. In an even walk a vertical
signal repeats at each step, and a sideways one with its sign turned. A limp adds the other harmonics.
No feature holds a time, a speed or a step length, so walking slowly is no evidence. Nor does any hold the
trunk's steady offset, which a bag or a crooked camera would change.
"""

import math
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.camera import Outline
from gaitwatch.gait.evidence import Features
from gaitwatch.gait.walks.outlines.history import OutlineSeries
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P
from gaitwatch.gait.walks.outlines.window import FEET, HEIGHT, WIDTH, WindowFit, fit_window

SIDEWAYS = ("foot_lead", "head_sway", "lean", "hip_shift", "foot_placement", "leg_swing")
"""Signals whose sign a mirror turns; the walker's left is positive. The rest count as vertical."""
STEP_LENGTH_SIGNALS = ("foot_lead", "advance")
"""What these share between the sides is the step's length, which is left out."""
RIDGE = np.diag([0, 0, 5, 1, 1, 1, 1, 1, 1]) * 1e-3
"""Over a stride and a half, a bend in the trend and the first harmonic are nearly one curve."""


@dataclass(frozen=True, slots=True)
class Harmonics:
    """Of one signal, in body heights."""

    mean: float
    bend: float
    waves: list[complex]
    """For once, twice and three times a stride: cosine + i sine."""
    misfit: float


def fit_okusa(outlines: OutlineSeries, stride_s: float) -> WindowFit:
    series = np.array([outlines.width_px, outlines.height_px, outlines.left_lead_px])
    leeway = P.stride_search_share
    return fit_window(outlines.time_s, series, ((1 - leeway) / stride_s, (1 + leeway) / stride_s))


def register(outlines: OutlineSeries, fit: WindowFit) -> dict[str, np.ndarray]:
    """The signals in body heights. For a straight walk at a steady speed, each has a linear trend at most."""
    head_x, hip_x, knee_x = outlines[Outline.HEAD_X], outlines[Outline.HIP_X], outlines[Outline.KNEE_X]
    left, right, crown_y = (
        outlines[Outline.LEFT_LEG_X],
        outlines[Outline.RIGHT_LEG_X],
        outlines[Outline.CROWN_Y],
    )
    pixels = {
        "foot_lead": outlines.left_lead_px,
        "head_sway": head_x - head_x.mean(),
        "lean": head_x - hip_x,
        "hip_shift": hip_x - knee_x,
        "foot_placement": outlines[Outline.SOLE_X] - knee_x,
        "leg_swing": (left + right) / 2 - hip_x,
        "head_rise": crown_y.mean() - crown_y,
        "advance": outlines.feet_y - outlines.feet_y.mean(),
        "leg_spread": right - left,
    }
    height_px = fit.terms[HEIGHT, 0] * fit.scale(outlines.time_s)
    return {name: signal / height_px for name, signal in pixels.items()}


def detrend(time_s: np.ndarray, signals: np.ndarray) -> np.ndarray:
    t = time_s - time_s.mean()
    return signals - signals.mean(axis=-1, keepdims=True) - (signals @ t / (t @ t))[..., None] * t


def fit_phase(
    time_s: np.ndarray, signals: dict[str, np.ndarray], stride_s: float, leeway: float
) -> WindowFit:
    """The fast curve on sway, rise and foot lead, which keep better time than width and height."""
    series = detrend(time_s, np.array([signals["head_sway"], signals["head_rise"], signals["foot_lead"]]))
    series[HEIGHT] += 1  # a height of one body, which stays the same size
    return fit_window(time_s, series, ((1 - leeway) / stride_s, (1 + leeway) / stride_s))


def stride_phase(time_s: np.ndarray, rhythm: WindowFit) -> np.ndarray:
    """In radians, from when the left foot is farthest ahead."""
    return rhythm.angle(time_s) - np.arctan2(rhythm.terms[FEET, 1], rhythm.terms[FEET, 2])


def fit_harmonics(
    time_s: np.ndarray, signals: dict[str, np.ndarray], rhythm: WindowFit
) -> dict[str, Harmonics]:
    waves = np.exp(1j * np.outer((1, 2, 3), stride_phase(time_s, rhythm)))
    u = 2 * (time_s - time_s.mean()) / (time_s[-1] - time_s[0])
    basis = np.vstack([np.ones_like(u), u, u * u - 1 / 3, waves.real, waves.imag])
    data = np.array(list(signals.values()))
    terms = np.linalg.solve(basis @ basis.T + RIDGE * len(u), basis @ data.T).T
    misfits = (data - terms @ basis).std(axis=1)
    return {
        name: Harmonics(row[0], row[2], [complex(row[3 + k], row[6 + k]) for k in range(3)], misfit)
        for name, row, misfit in zip(signals, terms.tolist(), misfits.tolist(), strict=True)
    }


def harmonic_features(harmonics: dict[str, Harmonics], okusa: WindowFit) -> Features:
    """A sided feature is its signal at that side's heel strike or in its stance, sideways ones outward."""
    features: Features = {}

    def add_pair(name: str, shared: float, leftward: float) -> None:
        features[f"left_{name}"], features[f"right_{name}"] = shared + leftward, shared - leftward

    for name, signal in harmonics.items():
        once, twice, _ = signal.waves
        shared, leftward = (once, twice) if name in SIDEWAYS else (twice, once)
        if name in STEP_LENGTH_SIGNALS:
            shared = 0j
        add_pair(f"{name}_at_heel_strike", shared.real, leftward.real)
        add_pair(f"{name}_in_stance", shared.imag, leftward.imag)
    rise, sway = harmonics["head_rise"], harmonics["head_sway"]
    add_pair("head_jolt_at_heel_strike", 0, rise.waves[2].real)
    add_pair("head_jolt_in_stance", 0, rise.waves[2].imag)
    add_pair("step_reach", 0, harmonics["foot_lead"].mean)
    unsteady = P.lead_bend_weight * harmonics["foot_lead"].bend, P.rise_bend_weight * rise.bend
    return features | {
        "uneven_head_rise": abs(rise.waves[0]),
        "uneven_head_sway": abs(sway.waves[1]),
        "head_jolt": abs(rise.waves[2]),
        "tracking_noise": math.hypot(rise.misfit, sway.misfit, *unsteady),
        "okusa_gamma_s": 1 / max(abs(okusa.approach_rate_hz), 0.01),
        "okusa_p": okusa.swing(WIDTH),
        "okusa_b1": okusa.swing(HEIGHT),
    }
