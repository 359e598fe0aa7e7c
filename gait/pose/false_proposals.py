"""Which places to search are far likelier to hold a limb, a head or a shadow than a whole person.

Most failed searches are at such places, and each costs a run of the network.
"""

from collections.abc import Iterable

from gaitwatch.gait.pose.model import HEIGHT_RADII, Circle
from gaitwatch.gait.pose.parameters import FINDER
from gaitwatch.gait.pose.track import PersonTrack


def is_likely_false(circle: Circle, blob_px: tuple[float, float], tracks: Iterable[PersonTrack]) -> bool:
    """`blob_px` is the width and height of the patch of foreground or motion that the circle is in."""
    height = HEIGHT_RADII * circle.radius
    if blob_px[0] > FINDER.widest_blob_heights * height or blob_px[1] > FINDER.tallest_blob_heights * height:
        return True
    # Someone who has not moved may be seated, and then their height says little.
    walkers = (track for track in tracks if track.has_moved and not track.lost)
    return any(_is_theirs(circle.x, circle.y + height / 2, height, track) for track in walkers)


def _is_theirs(x: float, foot_y: float, height: float, track: PersonTrack) -> bool:
    left, _, right, bottom = track.box
    size, below = height / track.height, (foot_y - bottom) / track.height
    limb = size < FINDER.limb_heights and below > -FINDER.above_head_heights
    shadow = size < FINDER.shadow_heights and below > FINDER.below_feet_heights
    return bool(abs((left + right) / 2 - x) < FINDER.beside_heights * track.height and (limb or shadow))
