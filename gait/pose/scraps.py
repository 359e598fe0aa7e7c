"""Which places to search are far likelier to hold a limb, a head or a shadow than a whole person.

Most failed searches are at such places, and each costs a run of the network.
"""

from collections.abc import Iterable

from gaitwatch.gait.pose.blazepose import HEIGHT_RADII, Circle
from gaitwatch.gait.pose.track import Track

# In heights of a tracked person:
_BESIDE = 0.6
_LIMB_HEIGHT, _ABOVE_HEAD = 0.4, 1.4
_SHADOW_HEIGHT, _BELOW_FEET = 0.8, 0.15
# In heights of the person sought:
_WIDEST_BLOB, _TALLEST_BLOB = 1.5, 2.2


def is_scrap(circle: Circle, blob_px: tuple[float, float], tracks: Iterable[Track]) -> bool:
    """`blob_px` is the width and height of the patch of foreground or motion that the circle is in."""
    height = HEIGHT_RADII * circle.radius
    if blob_px[0] > _WIDEST_BLOB * height or blob_px[1] > _TALLEST_BLOB * height:
        return True
    # Someone who has not moved may be seated, and then their height says little.
    walkers = (track for track in tracks if track.has_moved and not track.lost)
    return any(_is_theirs(circle.x, circle.y + height / 2, height, track) for track in walkers)


def _is_theirs(x: float, foot_y: float, height: float, track: Track) -> bool:
    left, _, right, bottom = track.box
    size, below = height / track.height, (foot_y - bottom) / track.height
    limb, shadow = size < _LIMB_HEIGHT and below > -_ABOVE_HEAD, size < _SHADOW_HEIGHT and below > _BELOW_FEET
    return bool(abs((left + right) / 2 - x) < _BESIDE * track.height and (limb or shadow))
