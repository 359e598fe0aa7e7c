"""Every hand-set number of the pose stage.

A height is a standing person's, and a level is one of 255 greys. Unless its line says otherwise, a number was
set by eye on rendered crowds and on the street scenes of docs/datasets.md.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrackerParameters:
    """Following people who have been found."""

    max_gap_s: float = 0.17  # between looks at a walker; so 7.5 a second from 30 fps, and 6.25 from 25
    glance_s: float = 0.45  # between looks at someone who gives no evidence; about a step
    crowded_glance_s: float = 0.25  # the same, while they overlap someone else
    max_frame_s: float = 0.5  # the tracker's clock counts no more of a pause in the pictures

    # Patience: how long a track lives after its last successful look.
    tentative_patience_s: float = 0.3  # before it is confirmed
    patience_s: float = 0.8  # in the open
    occluded_patience_s: float = 2.5  # behind someone, or where there is still foreground
    duplicate_patience_s: float = 0.4  # while a better track is in the same place
    shown_lost_s: float = 0.2  # a track that is lost in the open is reported for this long

    young_s: float = 0.8  # until then, a track may turn out to be a part of someone who is found later
    min_presence: float = 0.5  # the network's own midpoint
    min_confidence: float = 0.26  # mean heat-map peak; things that only resemble people blur it
    plain_confidence: float = 0.42  # below this, twice as many looks confirm a track
    confirming_looks: int = 2
    confidence_looks: int = 8  # over which a track's confidence is averaged
    sure_ankle_confidence: float = 0.45  # the fainter ankle's peak: 0.6 or more in plain view
    ankle_memory_s: float = 1.0  # about a stride, since one ankle hides the other at every step
    velocity_memory_s: float = 0.5
    size_memory_s: float = 0.15

    # The gate: a body that is farther from the prediction is someone else.
    gate_heights: float = 0.11
    gate_heights_per_s: float = 0.25  # it widens while they are unseen
    gate_growth: float = 0.25  # log of the ratio of two sizes

    step_heights: float = 0.035  # a change between the ankles that counts as a step
    moved_heights: float = 0.15  # from where they were found; posters and reflections move less
    standing_after_s: float = 1.2  # without a step
    leg_change_levels: int = 16  # above sensor noise
    leg_change_share: float = 0.04  # of the legs' pixels; more tells of a first step
    leg_change_s: float = 0.2  # they then count as walking for this long
    flow_round_trip_px: float = 0.7  # in a patch of 64; the forward-backward test of Kalal et al. 2010
    foreground_share: float = 0.2  # of a lost track's trunk, for them to be taken as still there


@dataclass(frozen=True)
class OcclusionParameters:
    """How two people in one picture stand to each other."""

    near_overlap: float = 0.1  # intersection over union
    behind_share: float = 0.4  # of a box, inside a nearer one
    part_share: float = 0.75  # of a new body's box, inside a track's
    touched_legs_share: float = 0.08  # with more among someone else's, the joints are doubtful
    hidden_legs_share: float = 0.3  # with more, they give no evidence
    same_body_heights: float = 0.075  # between two sets of joints
    same_place_heights: float = 0.13  # between two pairs of hips, sideways
    same_floor_heights: float = 0.11  # between two pairs of feet
    same_depth_heights: float = 0.04  # feet that are higher by less are beside, and not behind
    nearer_heights: float = 0.15  # feet that are lower by more are clearly in front
    same_size_share: float = 0.2
    same_pace_heights_per_s: float = 0.7
    head_mask: float = 0.2  # a head's width, over the span from nose to toes
    neighbour_limb_mask: float = 0.2  # the width painted out along a neighbour's limbs, over that span
    own_limb_mask: float = 0.135  # the width spared along the person's own


@dataclass(frozen=True)
class FinderParameters:
    """Finding new people."""

    # The search budget: a token bucket that failed searches empty, so that traffic or a screen costs little.
    searches_per_s: float = 6.0
    min_searches_per_s: float = 2.0
    halving_misses: float = 4.0  # so many recent failures halve the rate
    miss_half_life_s: float = 3.0
    max_saved: float = 4.0  # searches
    reward: float = 2.0  # searches, for one that finds somebody
    max_company: int = 8  # the budget grows with the crowd up to here, and a wide view has it all
    max_per_frame: int = 5  # searches, and runs of the detector
    wide_view_share: float = 0.4  # of the picture; where people are shorter, it has room for a crowd
    sweep_every_s: float = 1.0  # of the detector, while the background is unknown
    unlikely_every_s: float = 1.0  # a likely false proposal may be a child, so it is tried this often

    promising_presence: float = 0.1  # earns a second look, with the crop centred
    min_presence: float = 0.8  # starts a track
    centred_radii: float = 0.2  # a first look that is this well centred and sized needs no second
    min_confidence: float = 0.33  # mean heat-map peak that starts a track
    small_px: float = 80.0  # the network doubts anyone shorter, who is blurred in their crop
    small_odds: float = 3.0  # so their odds are raised by this factor
    smallest_px: float = 40.0  # no shorter person is sought

    # The proposal map.
    cells: int = 80 * 60
    size_step: float = 1.3  # between the heights that are tried
    change_levels: int = 14  # above sensor noise
    min_motion: float = 0.05  # share of a proposal; a ghost in the foreground has none
    motion_memory_s: float = 0.4
    half_width_heights: float = 0.13
    margin_heights: float = 0.15  # above the head and below the feet, which should be empty
    margin_weight: float = 0.6
    min_score: float = 0.22
    taller_power: float = 0.15  # of the height; it favours a whole person over their legs
    failure_memory_s: float = 1.0  # for each failure at a place
    max_failures: float = 8.0
    sliver_cells: int = 4  # someone who is entering is not sought until they are wider

    # False proposals: a limb, a head or a shadow. In heights of the tracked person, but for the last two.
    beside_heights: float = 0.6
    limb_heights: float = 0.4
    above_head_heights: float = 1.4
    shadow_heights: float = 0.8
    below_feet_heights: float = 0.15
    widest_blob_heights: float = 1.5  # a proposal in a larger blob is only a part of something
    tallest_blob_heights: float = 2.2

    # The size prior.
    kept_sizes: int = 200
    min_sizes: int = 6
    size_spread: float = 0.25  # log of the ratio to the usual height there
    min_plausibility: float = 0.6  # for something that has never moved
    smallest_child_share: float = 0.5  # of an adult's height
    same_depth_heights: float = 0.12  # between two pairs of feet


@dataclass(frozen=True)
class OrientationParameters:
    """Telling whether a picture is turned. Set on clips that were turned on purpose."""

    every_s: float = 0.25
    compared_looks: int = 3  # in less time, a far walker changes only at the edges
    min_share: float = 0.12  # of the picture's longer side; less is no person
    max_share: float = 0.95  # more is the whole picture
    min_elongation: float = 2.2
    min_confidence: float = 0.45  # mean heat-map peak
    plain_confidence: float = 0.6  # an upright body that is this clear settles it
    min_slant_deg: float = 15.0  # walkers lean less, and so do upright things at the side of a view
    agreeing_deg: float = 10.0
    upright_votes: int = 2
    turned_votes: int = 6
    max_looks: int = 20


@dataclass(frozen=True)
class SamplingParameters:
    """Who gets every frame, and who needs no more. Probabilities are of a normal gait, from even odds."""

    # Each pair is a number of windows, and the probability that applies from then on.
    doubtful_normal: tuple[tuple[int, float], ...] = ((1, 0.45), (4, 0.75))  # first windows say little
    settled_normal: tuple[tuple[int, float], ...] = ((4, 0.88), (6, 0.7))  # of well seen windows
    frontal_doubtful_normal: float = 0.9  # from the front a limp shows mostly in timing, which needs frames
    frontal_shoulders_heights: float = 0.12  # wider shoulders are seen from the front or the back
    narrow_view_heights: float = 2.8  # crossed in 3.5 s; on key frames alone, such a pass may get no verdict
    max_favoured_people: int = 2  # in view; a crowd has no time to favour frontal walks and brief ones
    windows_past_alert: int = 3  # they still sharpen the side and the reasons
    max_windows: int = 16  # about eight strides
    max_windows_for_strides: int = 36  # for a model that judges strides, and needs more of them
    min_seen_share: float = 0.65  # of a window that is well seen; a walk needs one for its verdict
    turned_heights_per_s: float = 0.1  # going back this fast begins another walk


@dataclass(frozen=True)
class SchedulingParameters:
    """Sharing pose among live sources. Set on the simulated overload in the scheduler's tests."""

    max_uncrowded_people: int = 2  # people in view
    strained_lag_s: float = 0.5  # a crowd that is further behind serves fewer walkers
    eased_share: float = 0.6  # of those that it served
    ease_every_s: float = 0.5
    places_per_s: float = 0.5  # it gains them back at this rate
    full_lag_s: float = 1.6  # while a lone walker is further behind, no other source is admitted
    behind_s: float = 0.7  # the same after an eviction, and the least lag for which a source is evicted
    overload_memory_s: float = 20.0  # for how long after it
    max_lag_s: float = 2.4  # then a source is evicted, before the fit stage stops waiting
    evict_every_s: float = 0.1
    quiet_s: float = 1.0  # without a frame; whoever comes next is a new walker
    refusal_s: float = 10.0  # a source that is never still is decided on again after this long


TRACKER = TrackerParameters()
OCCLUSION = OcclusionParameters()
FINDER = FinderParameters()
ORIENTATION = OrientationParameters()
SAMPLING = SamplingParameters()
SCHEDULING = SchedulingParameters()
