"""One straight walk in space: its slices, and its measures in metres."""

import numpy as np

from gaitwatch.gait.evidence import Features, Route
from gaitwatch.gait.walks.joints.series import JointSeries
from gaitwatch.gait.walks.joints.steps import Strike
from gaitwatch.gait.walks.joints.walk import JointWalk
from gaitwatch.gait.walks.skeletons.angles import joint_angles_deg
from gaitwatch.gait.walks.skeletons.features import stride_features
from gaitwatch.gait.walks.skeletons.measures import kozlow_features, stride_measures


class SkeletonWalk(JointWalk[JointSeries]):
    ROUTE: Route = "skeleton"

    def _describe(self, stride: JointSeries, strikes: list[Strike]) -> tuple[Features, dict[str, float]]:
        features, measures = stride_features(stride), stride_measures(stride, strikes) if strikes else {}
        if strikes and self.slices % 2 == 0:  # the paper's slice is a gait cycle, not a step
            features |= kozlow_features(measures)
        return features, measures

    def _lead_and_angles(self, stride: JointSeries) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        return {"right_ankle_lead_m": stride.lead_m}, joint_angles_deg(stride)
