"""The hand-set numbers from keypoints to evidence. `joints.parameters` has those shared with skeletons.

A height is that of a person's box, a leg is a thigh and a shank, and a trunk reaches from hips to shoulders.
Each number was set by eye on real and projected keypoints, unless its line says otherwise.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class KeypointParameters:
    # Following people
    min_points: int = 4  # fewer is nobody
    jump_heights: float = 0.6  # a track that moves farther between frames has changed person
    jump_heights_per_s: float = 1.0  # added to that while they are unseen
    resume_within_s: float = 3.0  # a new track may be the person of one that ended this lately
    resume_within_heights: float = 0.5  # if it begins this near where they would be
    resume_size_change: float = 0.3  # and the log of the ratio of their heights is below this
    absorbed_share: float = 0.5  # of a lost track's box, inside someone else's
    velocity_span_s: float = 1.6  # a slow stride
    velocity_sample_s: float = 0.1  # between the positions that are kept
    camera_distance_heights: float = 3.0  # assumed, to turn growth in size into travel
    max_gap_s: float = 0.42  # the search for strides starts again after a longer one

    # Who gets a record, and with what reason
    min_passage_heights: float = 0.8  # of travel
    min_passage_s: float = 1.0  # about a stride
    min_doubtful_passage_s: float = 2.5  # if their feet were never seen, or they were absorbed
    spoilt_frames_share: float = 0.4  # above this, what spoilt the frames is the reason
    seated_thigh_ratio: float = 0.68  # the drop from hip to knee over that from knee to ankle

    # Cleaning
    context_s: float = 0.7  # to each side of a frame, for the view and the ground's speed
    side_view_reach_legs: float = 0.3  # ankles whose gap varies by more are seen from the side
    frontal_shoulders_trunks: float = 0.5  # wider shoulders are seen from the front or back
    slide_s: float = 0.33  # how long a pose network takes to slide the legs through each other
    slide_legs: float = 0.05  # a slide, if both feet go backward by this
    sure_slide_legs: float = 0.2  # or either by this
    spike_legs: float = 0.12  # a point this far outside both its neighbours in time is dropped
    spike_s: float = 0.2  # if they are no farther apart than this
    min_turn_s: float = 0.25  # a quicker about-turn is the pose network changing its mind
    max_turn_s: float = 2.2  # a slower one is a walk past the camera

    # The costs of swapping left and right, against changes of speed in legs a second
    swap_cost_per_s: float = 5.0  # for overruling the pose network
    crossed_cost_per_leg_s: float = 120.0  # for crossed legs, from the front or back
    backward_cost_per_leg: float = 30.0  # for a foot that goes backward over the ground
    backward_noise_legs: float = 0.04  # this much of that is free
    max_link_s: float = 0.5  # frames that are farther apart say nothing of each other
    max_frame_s: float = 0.1  # the most time that one frame is charged for

    # The view
    max_frontal_deg: float = 18.0  # up to this from the line of sight, the picture's x is sideways
    min_side_deg: float = 60.0  # from this on, angles and lengths are measured
    smoothing_s: float = 0.03  # standard deviation of a Gaussian
    camera_distance_legs: float = 6.0  # assumed, to turn growth in size into travel
    sure_growth_hz: float = 0.05  # faster growth tells front from back better than the shoulders
    full_swing_legs: float = 0.36  # the standard deviation of an ordinary walker's lead
    side_shoulders_trunks: float = 0.15  # the shoulders' width from the side
    sure_frontal_trunks: float = 0.55  # wider ones, the wrong way round, are a front taken for a back
    full_shoulders_trunks: float = 0.7  # their width from the front
    stance_width_hips: float = 0.6  # taken off the gap between the ankles
    frontal_lead_gain: float = 3.0  # brings the lead to the size that the search for strikes expects
    side_lead_gain: float = 1.5  # the same, from the side

    # Where a walk ends
    heading_span_s: float = 1.3  # about a stride, from which the way that someone faces is taken
    turned_back_cosine: float = -0.4  # between that and the walk's heading
    same_turn_s: float = 0.3  # two searches place one about-turn within this
    stopped_s: float = 2.4  # with neither a step nor a readable window

    # Which windows and strides may be judged
    min_window_leg_px: float = 19.0  # the movement network was trained down to this size
    min_window_seen_share: float = 0.65  # windows wait until one is this full; less would pass for normal
    min_leg_px: float = 26.0  # for a stride to be measured
    min_coverage_share: float = 0.7  # of a stride's time, near a frame with both legs
    max_noise_legs: float = 0.06  # of knees and ankles
    min_leg_trunks: float = 1.0  # shorter legs are someone seated or riding
    max_leg_trunks: float = 2.4  # longer ones are poor tracking
    min_hip_height_legs: float = 0.78  # lower hips are someone seated
    max_twist_trunks: float = 0.55  # a larger change in the shoulders' width is a turn
    max_frontal_twist_trunks: float = 0.2  # the same, from the front or back
    min_speed_legs_per_s: float = 0.15  # anyone slower is standing
    treadmill_lead_legs: float = 0.9  # unless their lead has this range
    partial_stride_legs_per_s: float = 0.5  # the least speed for a walk with no whole stride
    running_stride_s: float = 0.85  # a quicker stride is running
    running_knee_deg: float = 80.0  # if the knees also bend by more than this

    # The feature `tracking_noise`
    blur_px: float = 0.7  # the error of any keypoint
    side_noise_ratio: float = 1.5  # the side view's extra jitter, which is discounted
    enough_frames: int = 17  # in a stride
    sparse_noise_legs: float = 0.07  # added when it has half as many
    unsure_noise_legs: float = 0.05  # added when no ankle ever had a good score
    usual_stretch_legs: float = 0.03  # the trunk's length deviates by this; any more is added


KEYPOINT = KeypointParameters()
