"""The silhouette stage's hand-set numbers.

A cell is one pixel of the working grid, a level one of 255 greys, and a height that of a person's box. Each
number was set by eye on real and rendered video, unless its line says otherwise. The few that Numba compiles
into the per-pixel kernels are at the top of `pixels`, `ghosts`, `global_changes` and `outline`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SilhouetteParameters:
    # The background model
    background_memory_s: float = 2.0  # time constant of the running mean, for colour and depth
    absorb_after_s: float = 1.5  # a change that is nobody's then joins the background
    calibration_s: float = 0.2  # a few frames after a reset
    max_learning_step_s: float = 0.25  # the most that one frame counts for
    fold_light_every_s: float = 30.0  # before exposure and background drift apart
    edge_noise_ratio: float = 0.03  # starting noise for each level of local contrast: edges flicker
    noise_floor_ratio: float = 5.0  # the contrast needed, over the whole picture's noise
    noise_ratio: float = 3.5  # the contrast needed, over the cell's own noise
    min_shadow_ratio: float = 0.45  # of the background's brightness; anything darker is an object
    max_highlight_ratio: float = 1.25  # the same for anything brighter
    chroma_weight: float = 1.5  # a level of colour, in levels of brightness
    shadow_tint_ratio: float = 0.05  # the change of colour that a shadow may bring for each level
    depth_margin_mm: float = 40.0  # how much nearer than the background a person is
    depth_margin_share: float = 0.015  # of the distance, added to that: noise grows with range
    frozen_margin_heights: float = 0.12  # not learnt around a person; threefold below, for their shadow
    min_blob_share: float = 0.0002  # of the picture's area

    # Starting the background again
    reset_changed_share: float = 0.35  # of every quarter of the picture
    moved_tiles_share: float = 0.6  # of the textured tiles, for the camera to have moved
    min_moved_tiles: int = 5  # of 16
    camera_moved_s: float = 2.0  # how long that state lasts

    # Ghosts of people who were in the first frame
    moved_at_once_s: float = 0.22  # someone who was already walking shows within this
    first_step_s: float = 0.7  # and has left their place by this
    young_background_s: float = 3.0  # until then, ghosts are cleared boldly
    ghost_lifetime_s: float = 8.0  # how long someone may be in front of their own ghost

    # Which blobs make up one person
    min_piece_heights: float = 0.04  # anything smaller is noise
    arm_reach_heights: float = 0.07  # beside the trunk
    min_piece_overlap: float = 0.6  # the share of a piece that lies within that reach
    min_width_heights: float = 1 / 7  # of a whole person
    max_width_heights: float = 0.5  # the same
    max_head_heights: float = 0.3  # a top piece up to this size is a head
    max_head_gap_heights: float = 0.3  # a shirt may have the colour of the wall
    max_gap_heights: float = 0.05  # between any other pieces
    half_width_heights: float = 0.2  # what touches the picture's side from farther off is not them

    # The tracker
    patience_s: float = 0.7  # a track that is unseen for longer ends
    occluded_patience_s: float = 4.0  # the same, while it is merged with others
    confirm_s: float = 0.1  # about three frames
    steady_s: float = 0.5  # a track that keeps its size this long is a person, not a piece
    min_person_aspect: float = 1.5  # height over width
    velocity_memory_s: float = 0.5  # about a step
    min_person_share: float = 0.08  # of the picture's height
    large_person_share: float = 0.2  # of the picture's height; reported even before they move
    shrink_heights_per_s: float = 0.5  # how fast a lost head or foot is forgotten
    size_jump_heights: float = 0.2  # a larger change between frames is a piece gained or lost
    min_travel_heights: float = 0.03  # onto new ground, to count as moving
    min_travel_cells: float = 2.5  # the same, for small people
    pacing_heights: float = 0.25  # over old ground, to count as moving
    min_second_person_heights: float = 0.45  # a smaller track that merges with another is a piece
    max_hidden_heights: float = 0.75  # of someone wholly behind another
    same_box_heights: float = 0.1  # a merged blob this near one person's box is theirs

    # Reflections
    reflection_sample_s: float = 0.06  # between samples of each outline
    reflection_compare_s: float = 0.12  # between comparisons of each pair
    reflection_samples: int = 24  # about a stride and a half
    reflection_min_seen_s: float = 0.6  # a step
    reflection_min_heights: float = 0.6  # in its owner's
    reflection_max_heights: float = 1.1  # it is never nearer than they are
    reflection_offset_heights: float = 0.5  # how far its feet may be above or below theirs
    reflection_min_swing_heights: float = 0.008  # feet that deviate less are standing
    min_synchrony: float = 0.75  # the correlation of two people's feet that makes a pair
    kept_synchrony: float = -0.2  # below this, the pair is undone
    min_colour_correlation: float = 0.9  # from head to foot
    min_reflectance: float = 0.1  # the share of its owner's contrast that glass gives back
    max_reflectance: float = 0.8  # any more is a companion in like clothes
    reflection_confirmations: int = 2  # comparisons in a row
    reflection_margin_heights: float = 0.15  # greyed out around it, since a faint silhouette lacks parts

    # Screens
    screen_search_s: float = 5.0  # between searches of the background
    screen_margin_cells: float = 3.0  # compression smears the image over its border
    canny_low: float = 20.0  # Canny's two thresholds, which pass a step of about 12 levels
    canny_high: float = 50.0
    border_levels: float = 12.0  # the least step in brightness across a side
    screen_min_height_share: float = 0.15  # of the picture; on less, nobody is large enough to judge
    screen_max_area_share: float = 0.5  # a larger frame is a window that the camera looks through
    screen_min_aspect: float = 1.15  # 5:4, or 16:9 at a slant
    screen_max_aspect: float = 2.0  # a little over 16:9
    screen_max_lean: float = 0.1  # of a side, across for each cell of its height
    screen_max_slope: float = 0.15  # of the edges that join two sides
    screen_max_taper: float = 1.3  # the longer side over the shorter
    min_edge_share: float = 0.9  # of each side
    edge_gap_cells: int = 7  # bridged, where the image happens to match its border
    straight_cells: int = 21  # the shortest straight part of a side
    black_level: float = 24.0  # a frame with only this around it is a letterboxed video


SILHOUETTE = SilhouetteParameters()
