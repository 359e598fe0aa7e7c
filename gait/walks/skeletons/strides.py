"""Which strides of a skeleton may be judged. Turning and bad tracking look uneven in anyone."""

import numpy as np

from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.joints.resampling import coverage
from gaitwatch.gait.walks.joints.series import JointSeries
from gaitwatch.gait.walks.joints.steadiness import shows_both_feet_ahead, unsteady_reason
from gaitwatch.gait.walks.joints.strides import Strides
from gaitwatch.gait.walks.skeletons.parameters import SKELETON as P
from gaitwatch.gait.walks.skeletons.series import series_of
from gaitwatch.gait.walks.skeletons.walk import SkeletonWalk


class SkeletonStrides(Strides[JointSeries]):
    _TURN_COSINE = np.cos(np.radians(45))
    _WALK = SkeletonWalk

    def _series(self, start_s: float, end_s: float) -> JointSeries | None:
        time_s, joints, _ = zip(*self._frames, strict=True)
        return series_of(np.array(time_s), np.array(joints), start_s, end_s)

    def _rejection(self, stride: JointSeries) -> str | None:
        return _quality_rejection(stride, self._inferred_share(stride)) or unsteady_reason(
            stride, self._strikes
        )

    def _accepts_partial_stride(self, part: JointSeries, step_s: float) -> bool:
        unfit = part.in_place or _quality_rejection(part, self._inferred_share(part))
        return not unfit and shows_both_feet_ahead(part, step_s)


def _quality_rejection(stride: JointSeries, inferred_share: float) -> str | None:
    if coverage(stride.seen_s, stride.time_s[0], stride.time_s[-1]) < P.min_coverage_share:
        return reasons.MISSING_FRAMES
    if inferred_share > P.max_inferred_share:
        return reasons.OCCLUDED
    if stride.jitter_legs > P.max_jitter_legs or stride.hip_height_legs < P.min_hip_height_legs:
        return reasons.POOR_TRACKING
    before, after = np.diff(stride.pelvis[[0, len(stride.pelvis) // 2, -1]], axis=0)
    turning = before @ after < P.min_bend_cosine * np.linalg.norm(before) * np.linalg.norm(after)
    return reasons.TURNING if turning and not stride.in_place else None
