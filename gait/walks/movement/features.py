"""What a slice of movement holds: the network's odds for each gait, and the signs that it can name."""

from typing import NamedTuple

from gaitwatch.gait.evidence import Features


class Sign(NamedTuple):
    part: str
    """Of the body, as findings name it."""
    words: str


SIGNS = {
    "uneven_timing": Sign("timing", "uneven timing, with one step hurried or held back"),
    "short_step": Sign("steps", "a short step with one leg"),
    "stiff_knee": Sign("knees", "a stiff knee or a dragged foot"),
    "bent_knee": Sign("knees", "a knee that stays bent"),
    "wide_swing": Sign("legs", "a leg that is swung or held wide"),
    "dip": Sign("bounce", "a dip or a rise at every other step"),
    "sideways_lurch": Sign("trunk", "a sideways lurch"),
    "rocking": Sign("trunk", "a lurch forward or back"),
    "high_step": Sign("feet", "a high step"),
    "shuffle": Sign("steps", "a shuffle"),
    "stoop": Sign("trunk", "a deep stoop"),
    "unsteady": Sign("legs", "unsteady or crossing steps"),
}
GAIT_FEATURES = ("movement_normal", "left_movement_limp", "right_movement_limp", "movement_other")
"""The log of the probability of each of `GAITS`."""
SIGN_FEATURES = {sign: f"movement_like_{sign}" for sign in SIGNS}
"""If the walk is abnormal, the probability that it looks most like each."""
SEEN_SHARE = "movement_seen_share"
"""The share of the window's frames in which the body was seen, and faced one way."""


def is_movement(features: Features) -> bool:
    return SEEN_SHARE in features
