"""What is reported about a walk besides its verdict: measures, strides, and curves to plot."""

import numpy as np

from gait.camera import CameraSettings, Outline
from gait.frontal.floor import floor_speed_mps
from gait.frontal.trail import Stretch
from gait.frontal.walk import Walk, fit_stretch
from gait.frontal.window import HEIGHT, WIDTH

LEAST_MISFIT = 0.05
LONGEST_FIT_STRIDES = 4
"""One frequency and one speed describe no more than the last few strides."""


def measure(walk: Walk, homography: np.ndarray | None) -> dict[str, float]:
    measures: dict[str, float] = {"steps": walk.steps}
    if not walk.judged:
        return measures
    stride_s = _stride_s(walk)
    measures["cadence_spm"] = round(120 / stride_s, 1)
    if homography is not None:
        seen = _judged_stretch(walk)
        x = seen[Outline.KNEE_X] * (-1 if seen.flipped else 1)
        if (speed_mps := floor_speed_mps(homography, seen.time_s, x, seen.feet_y)) is not None:
            measures |= {
                "speed_mps": round(speed_mps, 2),
                "step_length_m": round(speed_mps * stride_s / 2, 2),
            }
    return measures


def strides_s(walk: Walk) -> list[list[float]]:
    """A heel strikes midway between the passing of its foot and that of the other."""
    strides = []
    for judged in walk.judged:
        first, second = judged.steps[-3:][:2]
        if not first.left:
            strike_s = (first.passing_s + second.passing_s) / 2
            strides.append([strike_s, strike_s + judged.stride_s])
    return strides


def curves(walk: Walk, settings: CameraSettings) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    """The signals of a judged walk with the chosen frontal model's fit, and that fit's measures."""
    seen = _judged_stretch(walk)
    time_s, fit = seen.time_s, fit_stretch(seen, _stride_s(walk))
    width_fit, height_fit = fit.predict(WIDTH, time_s), fit.predict(HEIGHT, time_s)
    if settings.frontal_model != "fast":
        from gait.frontal.family import fit_model

        width, height = fit_model(
            settings.frontal_model, time_s, seen.width_px, seen.height_px, fit.stride_hz
        )
        width_fit, height_fit = width.fitted_px, height.fitted_px
    size_px = fit.terms[HEIGHT, 0] * fit.scale(time_s)
    signals = {
        "time_s": time_s,
        "width_px": seen.width_px,
        "width_px_fit": width_fit,
        "height_px": seen.height_px,
        "height_px_fit": height_fit,
        "left_foot_lead": seen.left_lead_px / size_px,
        "lean_left": (seen[Outline.HEAD_X] - seen[Outline.HIP_X]) / size_px,
    }
    measures = {"height_fit_rms_px": round(float(np.sqrt(np.mean((seen.height_px - height_fit) ** 2))), 2)}
    if fit.approach_rate_hz > 0:
        measures["time_to_contact_s"] = round(1 / fit.approach_rate_hz, 2)
    return signals, measures


def span_s(walk: Walk) -> tuple[float, float]:
    quarter_s = _stride_s(walk) / 4
    return walk.first_step_s - quarter_s, walk.judged[-1].steps[-1].passing_s + quarter_s


def _stride_s(walk: Walk) -> float:
    """Steady windows count for most, so that setting off and stopping hardly do."""
    weights = [1 / (LEAST_MISFIT**2 + judged.misfit**2) for judged in walk.judged]
    return float(np.average([judged.stride_s for judged in walk.judged], weights=weights))


def _judged_stretch(walk: Walk) -> Stretch:
    start_s, end_s = span_s(walk)
    start_s = max(start_s, end_s - LONGEST_FIT_STRIDES * _stride_s(walk))
    return walk.trail.since(start_s, walk.toward).between(start_s, end_s)
