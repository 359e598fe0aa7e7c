"""What is needed only to open the models of earlier releases. Nothing that is trained now depends on it.

A site's learnt state from those releases is carried over by `nodes.alert.learning.upgrades`.
"""

import numpy as np

OUTLINE_THRESHOLD = 0.95  # their default, which a site's learnt state may hold though nobody chose it


def uncapped(experience: np.ndarray) -> np.ndarray:
    """They stored an experience of at most 50. Such a row stands for about 250 people."""
    return np.where(experience == 50, 250.0, experience)
