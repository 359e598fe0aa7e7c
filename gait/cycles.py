"""A finished walk's curves, cut at each foot's own heel strikes and stretched to one gait cycle."""

from itertools import pairwise

import numpy as np

from gait.evidence import Evidence

PERCENT = np.linspace(0, 100, 51)
SIDES = ("left", "right")
_LATERAL = ("foot_lead", "head_sway", "lean", "hip_shift", "foot_placement", "leg_swing")
"""The outline's curves that are positive to the walker's left."""
_NEAR_S = 0.2


def lead_name(evidence: Evidence) -> str | None:
    """The curve that says which foot is ahead."""
    return next((name for name in evidence.signals if "_lead" in name), None)


def heel_strikes(evidence: Evidence) -> dict[str, list[float]]:
    """The evidence lists right strides. A left strike is placed between two right ones, or at an end."""
    right = sorted({time_s for stride in evidence.strides_s for time_s in stride})
    left = [_between(evidence, *stride, "left") for stride in evidence.strides_s]
    stride_s = evidence.measures.get("stride_time_s")
    if stride_s and "time_s" in evidence.signals and not _of_outline(evidence):
        # Joints' walks begin and end on a strike.
        if not right and evidence.measures.get("steps") == 3:
            right = [_between(evidence, evidence.start_s, evidence.end_s, "right")]
        if right and _NEAR_S < right[0] - evidence.start_s < stride_s:
            left.insert(0, evidence.start_s)
        if right and _NEAR_S < evidence.end_s - right[-1] < stride_s:
            left.append(evidence.end_s)
    return {"left": left, "right": right}


def _of_outline(evidence: Evidence) -> bool:
    return "foot_lead" in evidence.signals


def _between(evidence: Evidence, start_s: float, end_s: float, side: str) -> float:
    """When `side` strikes in the other foot's stride: by its ankle's lead, or else by the mean step times."""
    name, time_s = lead_name(evidence), evidence.signals.get("time_s", np.zeros(0))
    within = (start_s < time_s) & (time_s < end_s)
    if name and name.startswith("right_") and within.any():
        ahead = evidence.signals[name][within] * (1 if side == "right" else -1)
        return float(time_s[within][np.argmax(ahead)])
    steps_s = [evidence.measures.get(f"{each}_step_time_s") or 0.0 for each in SIDES]
    share = steps_s[SIDES.index(side)] / sum(steps_s) if all(steps_s) else 0.5
    return start_s + share * (end_s - start_s)


def gait_cycles(evidence: Evidence) -> dict[str, dict[str, np.ndarray]]:
    """By curve and side, (cycles, len(PERCENT)). A curve without a side is cut by each foot in turn.

    A cycle that runs past the end of the curves is completed from one stride earlier.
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
    return [np.where(grid > time_s[-1] + _NEAR_S / 4, grid - np.ptp(grid), grid) for grid in grids]
