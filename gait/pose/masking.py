"""Paints a person's neighbours out of their crop. The joints lean toward anyone else in it."""

from collections.abc import Sequence

import cv2
import numpy as np

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.pose.parameters import OCCLUSION

_ARMS = [SHOULDERS, [Joint.ElbowLeft, Joint.ElbowRight], [Joint.WristLeft, Joint.WristRight]]
_LEGS = [HIPS, KNEES, ANKLES, FEET]
_TRUNK = [*SHOULDERS, *HIPS[::-1]]


def mask_neighbours(crop: np.ndarray, others: Sequence[np.ndarray], own: np.ndarray | None) -> None:
    """The joints are in the crop's pixels. Each row is filled with the mean of what is nobody's in it."""
    mask, spared = np.zeros((2, *crop.shape[:2]), np.uint8)
    for points in others:
        _draw(mask, points, OCCLUSION.neighbour_limb_mask)
    if own is None:
        side = len(crop)  # where someone who is not yet found would be:
        spared[side // 10 :, side * 13 // 32 : side * 19 // 32] = 1
    else:
        _draw(spared, own, OCCLUSION.own_limb_mask)
    if not (hidden := mask > spared).any():
        return
    free = 1 - (mask | spared)
    sums = cv2.reduce(cv2.bitwise_and(crop, crop, mask=free), 1, cv2.REDUCE_SUM, dtype=cv2.CV_32F)
    means = sums / np.maximum(cv2.reduce(free, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S), 1)[..., None]
    cv2.copyTo(cv2.repeat(means.astype(np.uint8), 1, crop.shape[1]), hidden.view(np.uint8), crop)


def _draw(mask: np.ndarray, points: np.ndarray, limbs: float) -> None:
    span = float(np.nanmax(points[:, 1]) - np.nanmin(points[:, 1]))
    at = np.nan_to_num(points).clip(-4096, 4096).astype(np.int32)
    chains = [at[list(side)] for pairs in (_ARMS, _LEGS) for side in zip(*pairs, strict=True)]
    cv2.polylines(mask, [*chains, at[[*_TRUNK, _TRUNK[0]]]], False, (1,), max(round(limbs * span), 1))
    cv2.fillConvexPoly(mask, at[_TRUNK], (1,))
    cv2.polylines(
        mask,
        [at[[Joint.Head, Joint.Neck]]],
        False,
        (1,),
        max(round((OCCLUSION.head_mask + limbs) / 1.5 * span), 1),
    )
