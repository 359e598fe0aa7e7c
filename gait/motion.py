"""One person's whole recorded movement: what files hold, the simulator makes and the renderer films."""

from dataclasses import dataclass

import numpy as np

from gait.joints import OPPOSITE


@dataclass(frozen=True)
class Motion:
    time_s: np.ndarray
    """(frames,), increasing."""
    joints: np.ndarray
    """(frames, 25, 3) in metres: right-handed, y up, z away from the sensor. NaN where missing."""

    def mirrored(self) -> "Motion":
        """The same movement seen in a mirror, so that a right limp becomes a left one."""
        return Motion(self.time_s, self.joints[:, OPPOSITE] * (-1.0, 1.0, 1.0))
