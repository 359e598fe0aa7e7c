"""The hand-set numbers that cut joints into strides, for keypoints and skeletons alike.

The lead is how far one ankle is ahead of the other, and a leg is a thigh and a shank. Each number was set by
eye on real recordings, unless its line says otherwise. The shipped skeleton model was trained with the
numbers under "Features", and needs retraining if they change.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class StrideParameters:
    # When to search
    search_every_s: float = 0.2  # two or three times a step
    search_span_s: float = 1.6  # a slow stride
    min_search_span_s: float = 0.9  # a quick one
    max_step_s: float = 2.4  # with no heel strike for this long, a walk is over
    max_gap_s: float = 0.45  # no stride is judged across a longer gap
    frame_span_s: float = 0.13  # the most that one frame stands for: about the time between pose's key frames

    # Heel strikes
    lead_smoothing_s: float = 0.07  # standard deviation of a Gaussian
    min_step_s: float = 0.22  # quicker than any walker's
    min_swing_legs: float = 0.22  # the least change in the lead that is a step
    min_swing_share: float = 0.4  # the same, of the lead's recent range
    edge_frames: int = 3  # at either end of a recording
    edge_speed_share: float = 0.5  # of its fastest; a lead that is slower there is at its peak
    contact_before_s: float = 0.18  # the heel lands within this before the peak; tuned on labs' marked events
    contact_after_s: float = 0.07  # or this after it; tuned on the same

    # Which strides are steady
    min_stride_s: float = 0.6  # 200 steps a minute
    min_lead_range_legs: float = 0.35  # less is shuffling on the spot
    min_fundamental_share: float = 0.6  # of the lead's variance, at one cycle a stride
    max_mismatch_share: float = 0.35  # of the lead's range, between a stride's start and end
    max_step_ratio: float = 3.0  # the longer step's duration over the shorter's
    max_tempo_ratio: float = 1.3  # between two strides; more is a stop, a stumble or a miscount
    min_partial_stride_share: float = 0.7  # seen of a walk that has no whole stride
    min_partial_step_share: float = 0.15  # of the lead's range, by which each foot is then ahead

    # Who gets a record
    min_travel_m: float = 0.5  # in one search; in legs for keypoints
    min_steps_in_place: int = 5  # fewer is fidgeting

    # Features
    strike_exponent: int = 8  # narrows the phase that counts as the heel strike
    swing_sharpness: float = 2.0  # the slope of the soft test for a foot that moves ahead


STRIDE = StrideParameters()
