"""When the heel touches the ground, which is some 45 ms before the ankles are farthest apart.

A swinging foot slows to the pelvis' speed just before it lands, and to the other foot's just after.
Contact is taken to be where its speed is midway between the two.
"""

import numpy as np

from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.walks.skeletons.posture import FORWARD, Posture

_BEFORE_S, _AFTER_S = 0.18, 0.07


def contact_s(posture: Posture, side: int, apart_s: float) -> float:
    """`apart_s` is when that side is farthest ahead of the other, and stands if the view shows no more."""
    reach = posture.joints[:, ANKLES, FORWARD]
    near = np.flatnonzero((apart_s - _BEFORE_S < posture.time_s) & (posture.time_s < apart_s + _AFTER_S))
    ahead, time_s = reach[near, side] - reach[near, 1 - side] / 2, posture.time_s[near]
    if len(near) < 3 or not 0 < (peak := int(np.argmax(ahead))) < len(near) - 1:
        return apart_s
    before, top, after = ahead[peak - 1 : peak + 2]
    offset = (after - before) / (2 * max(2 * top - before - after, 1e-9))
    return float(time_s[peak] + offset * (time_s[1] - time_s[0]))
