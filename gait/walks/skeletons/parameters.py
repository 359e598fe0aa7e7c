"""The hand-set numbers from skeletons to evidence. `joints.parameters` has those shared with keypoints.

A leg is a thigh and a shank. Each number was set by eye on real Kinect and motion-capture recordings.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SkeletonParameters:
    # Following people
    max_speed_mps: float = 3.0  # a track that moves faster has jumped to a chair or a bystander
    jitter_m: float = 0.3  # allowed on top of that
    max_places: int = 4  # followed for one track number

    # Cleaning
    under_floor_m: float = 0.2  # a joint that is lower is dropped
    bone_tolerance_share: float = 0.4  # a leg is dropped if a bone is this far from its median length
    max_fill_s: float = 0.18  # a joint that is lost for longer is not interpolated
    crossed_cost: float = 0.5  # of crossed legs against a jump between frames, metre for metre
    min_leg_m: float = 0.35  # a small child's
    max_leg_m: float = 1.3  # longer than anyone's
    smoothing_s: float = 0.035  # standard deviation of a Gaussian

    # Walking in place
    min_speed_mps: float = 0.2  # anyone slower is in place
    treadmill_share: float = 0.35  # so is a pelvis that covers less than this of what the legs do
    backward_treadmill_share: float = 0.7  # the same, for travel against the way the knees bend
    still_pelvis_m: float = 0.025  # a pelvis that moves less is the origin of hip-centred coordinates

    # Which strides may be judged
    min_coverage_share: float = 0.6  # of a stride's time, near a frame with both legs
    max_inferred_share: float = 0.6  # of the leg joints, which the sensor inferred and did not see
    max_jitter_legs: float = 0.035  # of knees and ankles
    min_hip_height_legs: float = 0.78  # lower hips are someone seated, or a skeleton on furniture
    min_bend_cosine: float = 0.5  # between a stride's halves; less is a turn


SKELETON = SkeletonParameters()
