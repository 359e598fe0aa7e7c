"""Clinical measures of one stride, in seconds, metres and degrees."""

import numpy as np

from gaitwatch.gait.evidence import Features
from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.walks.joints.features import finite_only
from gaitwatch.gait.walks.joints.measures import swing_and_stance
from gaitwatch.gait.walks.joints.series import RIGHT, JointSeries
from gaitwatch.gait.walks.joints.steps import Strike
from gaitwatch.gait.walks.skeletons.angles import joint_angles_deg
from gaitwatch.gait.walks.step import SIDES, step_times_s


def stride_measures(stride: JointSeries, strikes: list[Strike]) -> dict[str, float]:
    """`strikes` are the stride's three. In place, lengths come from the feet alone."""
    first, middle, last = (strike.time_s for strike in strikes)
    stride_s = last - first
    step_m = np.array([-stride.lead_m.min(), stride.lead_m.max()])
    stride_m = step_m.sum() if stride.in_place else np.linalg.norm(stride.pelvis[-1] - stride.pelvis[0])
    if not stride.in_place:  # the trailing heel has risen, so the ankles are closer than the footprints
        step_m += (stride_m - step_m.sum()) / 2
    speed_mps = stride_m / stride_s
    ankles = stride.joints[:, ANKLES]
    angles = joint_angles_deg(stride)
    pairs = {
        "step_length_m": step_m,
        "step_time_s": step_times_s(strikes),
        **swing_and_stance(stride, stride_s),
        "knee_flexion_deg": angles["knee_flexion"].max(axis=0),
        "knee_range_deg": np.ptp(angles["knee_flexion"], axis=0),
        "ankle_flexion_deg": angles["ankle_flexion"].max(axis=0),
        "ankle_range_deg": np.ptp(angles["ankle_flexion"], axis=0),
    }
    widths = np.interp([middle, last], stride.time_s, ankles[:, 1, RIGHT] - ankles[:, 0, RIGHT])
    measures = {
        "cadence_spm": 120 / stride_s,
        "speed_mps": speed_mps,
        "stride_length_m": stride_m,
        "stride_time_s": stride_s,
        "step_length_m": stride_m / 2,
        "step_width_m": widths.mean(),
        f"{SIDES[strikes[2].side]}_stride_length_m": stride_m,
    }
    measures |= {f"{side}_{name}": pair[i] for name, pair in pairs.items() for i, side in enumerate(SIDES)}
    return finite_only(measures)


def kozlow_features(measures: dict[str, float]) -> Features:
    """The paper's seven: cadence and, for each side, stride length and peak knee and ankle flexion."""
    features = {"kozlow_cadence_spm": measures["cadence_spm"]}
    for side in SIDES:
        features[f"{side}_kozlow_stride_length_m"] = measures["stride_length_m"]
        for joint in ("knee", "ankle"):
            if f"{side}_{joint}_flexion_deg" in measures:
                features[f"{side}_kozlow_{joint}_angle_deg"] = measures[f"{side}_{joint}_flexion_deg"]
    return features
