"""A finished walk's curves, cut at each foot's own heel strikes and stretched to one gait cycle."""

from itertools import pairwise

import numpy as np

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.step import SIDES

PERCENT = np.linspace(0, 100, 51)
_LATERAL = ("foot_lead", "head_sway", "lean", "hip_shift", "foot_placement", "leg_swing")
"""The outline's curves that are positive to the walker's left."""
_NEAR_S = 0.2  # heel strikes that are closer are the same one


def lead_name(evidence: Evidence) -> str | None:
    """The curve that says which foot is ahead."""
    return next((name for name in evidence.signals if "_lead" in name), None)


def heel_strikes(evidence: Evidence) -> dict[str, list[float]]:
    """An outline gives only right strides. Its left strikes are placed in them by the mean step times."""
    if evidence.heel_strikes_s:
        return evidence.heel_strikes_s
    steps_s = [evidence.measures.get(f"{side}_step_time_s") or 0.0 for side in SIDES]
    share = steps_s[0] / sum(steps_s) if all(steps_s) else 0.5
    # Each stride is timed by its own fit, so one's end is only near the next one's start.
    edges_s = sorted(time_s for stride in evidence.strides_s for time_s in stride)
    return {
        "left": [start + share * (end - start) for start, end in evidence.strides_s],
        "right": [time_s for time_s, next_s in pairwise([*edges_s, np.inf]) if next_s - time_s > _NEAR_S],
    }


def gait_cycles(evidence: Evidence) -> dict[str, dict[str, np.ndarray]]:
    """By curve and side, (cycles, len(PERCENT)). A curve without a side is cut by each foot in turn.

    A cycle that runs past either end of the curves is completed from the neighbouring stride.
    """
    signals, strikes = evidence.signals, heel_strikes(evidence)
    if "time_s" not in signals:
        return {}
    time_s = signals["time_s"]
    grids = {side: _grids(strikes[side], evidence, time_s) for side in SIDES}
    cycles: dict[str, dict[str, np.ndarray]] = {}
    for name, values in signals.items():
        if name == "time_s" or "_px" in name or name.endswith("_fit") or "ankle_lead" in name:
            continue
        owner, _, stem = name.partition("_")
        for side in [owner] if owner in SIDES else SIDES:
            if grids[side]:
                sign = -1 if side == "right" and name in _LATERAL else 1
                curves = sign * np.interp(grids[side], time_s, values)
                cycles.setdefault(stem if owner in SIDES else name, {})[side] = curves
    return cycles


def _grids(strikes_s: list[float], evidence: Evidence, time_s: np.ndarray) -> list[np.ndarray]:
    lengths = [end - start for start, end in evidence.strides_s] or [evidence.end_s - evidence.start_s]
    usual_s = float(np.median(lengths))
    spans = [(a, b) for a, b in pairwise(strikes_s) if b - a < 1.5 * usual_s]
    spans = spans or [(start, start + usual_s) for start in strikes_s[:1]]
    grids = [start + (end - start) * PERCENT / 100 for start, end in spans if start > time_s[0] - _NEAR_S]
    return [grid + np.ptp(grid) * ((grid < time_s[0]) * 1 - (grid > time_s[-1])) for grid in grids]
