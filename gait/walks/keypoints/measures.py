"""The measures of one stride that its view allows."""

import numpy as np

from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.walks.joints.measures import swing_and_stance
from gaitwatch.gait.walks.joints.series import FORWARD
from gaitwatch.gait.walks.joints.steps import Strike
from gaitwatch.gait.walks.keypoints.features import side_angles_deg
from gaitwatch.gait.walks.keypoints.parameters import KEYPOINT as P
from gaitwatch.gait.walks.keypoints.series import JointSeries2D
from gaitwatch.gait.walks.step import sided, step_times_s


def keypoint_measures(stride: JointSeries2D, strikes: list[Strike]) -> dict[str, float]:
    """Times in any view. Angles and lengths only from the side, where perspective spares them."""
    pairs = {"step_time_s": step_times_s(strikes)}
    if stride.angle_deg > P.min_side_deg:
        angles, reach = side_angles_deg(stride.joints), stride.joints[:, ANKLES, FORWARD]
        pairs |= {
            **swing_and_stance(stride, strikes[-1].time_s - strikes[0].time_s),
            "step_length_legs": (reach - reach[:, ::-1]).max(axis=0),
            "knee_flexion_deg": angles["knee_flexion"].max(axis=0),
            "knee_range_deg": np.ptp(angles["knee_flexion"], axis=0),
            "hip_range_deg": np.ptp(angles["hip_flexion"], axis=0),
        }
    return sided(pairs)
