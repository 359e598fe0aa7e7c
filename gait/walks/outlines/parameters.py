"""The hand-set numbers from outlines to evidence.

A height is the person's. Each number was set by eye on real and rendered walks, unless its line says
otherwise. The shipped model was trained with the numbers under "Features", and needs retraining if they
change.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class OutlineParameters:
    # Where a walk begins and ends
    sole_smoothing_s: float = 0.2  # time constant of the lower foot's position
    start_heights: float = 0.05  # this much movement of it begins a walk
    min_progress_heights: float = 0.012  # less is standing
    stall_s: float = 2.0  # this long without progress ends a walk
    turn_back_heights: float = 0.1  # so does this much movement the other way
    walk_margin_s: float = 0.8  # steps begin before the lower foot moves, and go on after
    glitch_heights: float = 0.13  # a larger change in height is a flaw in the mask
    glitch_s: float = 0.25  # unless it lasts this long
    gap_frames: float = 2.5  # a gap in the stream is longer than so many usual intervals
    min_gap_s: float = 0.12  # and than this
    min_slices_near_gap: int = 4  # a gap may leave only first or last steps, which are uneven

    # Who gets a record, and with what reason
    min_person_aspect: float = 1.3  # height over width; cars have less
    min_walk_heights: float = 0.2  # down or up the picture
    min_walk_s: float = 1.0  # about a stride
    min_crossing_heights: float = 0.8  # across the picture, if that is more than they came nearer
    sure_crossing_heights: float = 1.5  # across the picture, however much they came nearer
    crossing_heights_per_s: float = 0.25  # this fast is across too
    slant_heights_per_s: float = 0.08  # this fast is a slant, at which the feet give no steady steps

    # Steps
    search_every_s: float = 0.15  # a few times a step
    search_span_s: float = 7.0  # four slow steps, with a margin
    lead_smoothing_s: float = 0.07  # of the gap between the feet
    min_swing_heights: float = 0.025  # the least change in that gap that is a step
    min_swing_share: float = 0.4  # the same, of the gap's usual range
    partial_swing_share: float = 0.6  # of its neighbour; a smaller swing starts from standing, or ends in it
    same_step_s: float = 0.2  # two searches place one step within this
    settled_step_share: float = 0.7  # of a step after the feet pass; by then the heel is down

    # Which steps may be judged. The limits lie well outside what filmed limps reach.
    min_frames: int = 10  # the harmonic fit has nine terms
    min_strides: float = 1.15  # a limp shows only when a stride repeats
    min_stride_s: float = 0.7  # 171 steps a minute
    max_stride_s: float = 4.4  # 27 steps a minute
    max_frame_gap_s: float = 0.18  # about a third of a step
    min_rate_hz: float = 7.0  # three or four frames a step
    min_frame_share: float = 0.7  # of those that the camera's own rate would give
    min_height_px: float = 32.0  # at the working size
    max_width_heights: float = 0.55  # anything wider is more than one person
    min_step_share: float = 0.45  # the shortest step's duration over the longest's
    max_stride_change: float = 0.2  # the range of the strides' durations over their mean
    max_drift_heights: float = 0.09  # sideways in one step
    min_advance_swings: float = 0.12  # the feet's mean advances half a swing in a step, and none in a turn
    max_head_bend_heights: float = 0.03  # the curve in the head's trend
    max_foot_residual: float = 0.5  # over the amplitude of the gap between the feet
    max_head_residual_heights: float = 0.009  # more is a flawed mask
    max_advance_residual_heights: float = 0.02  # the same

    # Features
    stride_search_share: float = 0.15  # the fit's frequency is sought this far from the counted one
    lead_bend_weight: float = 0.05  # starting and stopping bend a trend, which counts as noise
    rise_bend_weight: float = 0.2  # the same

    # Measures
    max_fit_strides: int = 5  # one frequency and one speed describe no more
    cadence_search_share: float = 0.35  # the cadence is sought this far from the counted one
    typical_stride_share: float = 0.3  # a stride farther from the median holds a turn, and is left out


OUTLINE = OutlineParameters()
