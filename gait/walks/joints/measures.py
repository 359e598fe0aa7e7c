"""How a stride's time is shared between swing and stance."""

import numpy as np

from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.walks.joints.series import FORWARD, JointSeries

_SUBDIVISIONS = 400  # of a stride


def swing_and_stance(stride: JointSeries, stride_s: float) -> dict[str, np.ndarray]:
    """Left and right."""
    swing_s = stride_s * np.array([_share_rising(reach) for reach in stride.joints[:, ANKLES, FORWARD].T])
    return {"swing_time_s": swing_s, "stance_time_s": stride_s - swing_s}


def _share_rising(reach: np.ndarray) -> float:
    """A foot swings while it gains on the pelvis. The moments that it starts and stops lie between frames."""
    gain = np.diff(reach)
    return float(np.mean(np.interp(np.linspace(0, len(gain) - 1, _SUBDIVISIONS), range(len(gain)), gain) > 0))
