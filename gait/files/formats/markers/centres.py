"""Joint centres from skin markers, in metres. A pair is (frames, 2, 3): left, then right.

Each joint is found in the same way on both sides and in all frames, or the method itself would limp.
"""

from collections.abc import Callable

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.markers.labels import LEFT, MIDDLE, RIGHT
from gaitwatch.gait.files.formats.markers.rigid import Segment, filled, pivot, seen, unit, usual_distance
from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, SHOULDERS, Joint

Tracks = dict[tuple[str, int | None], list[np.ndarray]]
"""By landmark and side, the best seen first."""

_INWARD = np.array([[1.0], [-1.0]])
"""Times the walker's right."""
_TO_CENTRE_LEGS = {"trochanter": 0.09, "knee": 0.065, "ankle": 0.048}
"""From a lateral marker to the middle of the joint, as a share of the leg's length."""
_ALMOST_AS_WELL_SEEN = 0.9
_FOOT = ("heel", "toe", "toe_medial", "toe_lateral", "toe_tip", "midfoot")


class Body:
    def __init__(self, tracks: Tracks, frames: int) -> None:
        self._tracks, self._nothing = tracks, np.full((frames, 3), np.nan)
        self.from_clusters = False

    def _one(self, name: str, side: int | None = MIDDLE) -> np.ndarray:
        return self._tracks.get((name, side), [self._nothing])[0]

    def _all(self, names: tuple[str, ...], *sides: int | None) -> list[np.ndarray]:
        return [track for name in names for side in sides for track in self._tracks.get((name, side), [])]

    def pair(self, name: str, *segment: str) -> np.ndarray:
        """With gaps filled from the markers of `segment`."""
        return np.stack([filled(self._one(name, s), self._all(segment, s)) for s in (LEFT, RIGHT)], axis=1)

    def height(self) -> float:
        """From the pelvis to the feet, in any unit."""
        top = _best(*map(self.pair, ("hip_centre", "asis", "hip", "trochanter")))
        _need(top, "the pelvis or hips (such as LASI and RASI)")
        bottom = _best(*map(self.pair, ("ankle_centre", "ankle", *_FOOT)))
        _need(bottom, "the ankles (such as LANK and RANK)")
        return usual_distance(top, bottom)

    def joints(self) -> np.ndarray:
        leg, lowest = 0.9 * self.height(), _best(*map(self.pair, ("ankle_centre", "ankle", *_FOOT)))
        trochanters = self.pair("trochanter", "thigh", "knee")
        hips = _best(
            self.pair("hip_centre"),
            self._regressed_hips(lowest.mean(axis=1)),
            self.pair("hip"),
            trochanters + _TO_CENTRE_LEGS["trochanter"] * leg * _inward(trochanters),
        )
        _need(hips, "the back of the pelvis (such as LPSI and RPSI, or SACR)")

        def centre(name: str, *segment: str) -> np.ndarray:
            outer = self.pair(name, *segment)
            middle = (outer + self.pair(f"{name}_medial", name, *segment)) / 2
            shifted = outer + _TO_CENTRE_LEGS[name] * leg * _inward(hips, hips - lowest)
            return _best(self.pair(f"{name}_centre"), middle, shifted)

        ankles = centre("ankle", "shank")
        if not seen(ankles).any(axis=0).all():
            ankles = self._by_side(lambda side: self._turning_ankle(side, leg))
        _need(ankles, "the ankles (such as LANK and RANK)")
        knees = centre("knee", "thigh")
        if not seen(knees).any(axis=0).all():
            knees = self._by_side(lambda side: self._turning_knee(side, hips[:, side], ankles[:, side]))
        _need(knees, "the knees (such as LKNE and RKNE)")
        joints = np.full((len(hips), len(Joint), 3), np.nan)
        joints[:, HIPS], joints[:, KNEES], joints[:, ANKLES] = hips, knees, ankles
        toes = [self.pair(name, *_FOOT) for name in ("toe", "toe_medial", "toe_lateral", "toe_tip")]
        joints[:, FEET] = _best(toes[0], (toes[1] + toes[2]) / 2, *toes[:0:-1])
        self._add_upper_body(joints, leg)
        return joints

    def _regressed_hips(self, feet: np.ndarray) -> np.ndarray:
        """Harrington et al. (2007), from the pelvis' width and depth; it holds for children too."""
        pelvis = self._all(("asis", "psis", "sacrum"), LEFT, RIGHT, MIDDLE)
        asis, psis = (
            np.stack([filled(self._one(name, side), pelvis) for side in (LEFT, RIGHT)], axis=1)
            for name in ("asis", "psis")
        )
        front, back = asis.mean(axis=1), _best(psis.mean(axis=1), filled(self._one("sacrum"), pelvis))
        width, depth = usual_distance(asis[:, LEFT], asis[:, RIGHT]), usual_distance(front, back)
        right = unit(asis[:, RIGHT] - asis[:, LEFT])
        up = unit(np.cross(right, front - back))
        forward = np.cross(up, right)
        up *= np.sign(np.nansum(up * (front - feet)))  # the axes may be left-handed
        middle = front - (0.24 * depth + 0.0099) * forward - (0.30 * width + 0.0109) * up
        return middle[:, None] - (0.33 * width + 0.0073) * _INWARD * right[:, None]

    def _by_side(self, find: Callable[[int], np.ndarray]) -> np.ndarray:
        self.from_clusters = True
        return np.stack([find(LEFT), find(RIGHT)], axis=1)

    def _segment(self, side: int, *names: str) -> Segment:
        return Segment(self._all(names, side) or [self._nothing])

    def _turning_ankle(self, side: int, leg: float) -> np.ndarray:
        """A foot turns too little to show its pivot, so this is a usual place, held fixed on the shank."""
        shank, heel = self._segment(side, "shank"), self._one("heel", side)
        toes = [self._one(name, side) for name in ("toe", "toe_medial", "toe_lateral", "toe_tip")]
        along = unit(_best(toes[0], (toes[1] + toes[2]) / 2, *toes[:0:-1]) - heel)
        up = np.mean(self._all(("shank",), side) or [self._nothing], axis=0) - heel
        up = unit(up - along * np.vecdot(up, along)[:, None])
        return shank.place(shank.fix(heel + leg * (0.07 * along + 0.04 * up)))

    def _turning_knee(self, side: int, hip: np.ndarray, ankle: np.ndarray) -> np.ndarray:
        reach = np.linalg.norm(hip - ankle, axis=1, keepdims=True)
        if np.isnan(reach).all():
            return self._nothing
        guess = np.where(reach >= np.nanquantile(reach, 0.85), (hip + ankle) / 2, np.nan)
        thigh, shank = self._all(("thigh",), side), self._all(("shank",), side)
        return pivot(Segment([hip, *thigh]), Segment([ankle, *shank]), guess)

    def _add_upper_body(self, joints: np.ndarray, leg: float) -> None:
        base, acromia = joints[:, HIPS].mean(axis=1), self.pair("shoulder")
        neck = _best((self._one("c7") + self._one("sternum")) / 2, acromia.mean(axis=1), self._one("c7"))
        joints[:, SHOULDERS] = acromia - 0.05 * leg * unit(acromia.mean(axis=1) - base)[:, None]
        for name, pair in (
            ("elbow", [Joint.ElbowLeft, Joint.ElbowRight]),
            ("wrist", [Joint.WristLeft, Joint.WristRight]),
            ("hand", [Joint.HandLeft, Joint.HandRight]),
        ):
            outer, inner = self.pair(name), self.pair(f"{name}_medial")
            joints[:, pair] = _best((outer + inner) / 2, outer, inner)
        top = _best(joints[:, SHOULDERS].mean(axis=1), neck)
        joints[:, Joint.SpineBase], joints[:, Joint.SpineMid] = base, (base + top) / 2
        joints[:, Joint.SpineShoulder], joints[:, Joint.Neck] = top, neck
        if head := self._all(("head",), LEFT, RIGHT, MIDDLE):
            joints[:, Joint.Head] = _best(np.mean([filled(track, head) for track in head], axis=0), *head)


def _best(*ways: np.ndarray) -> np.ndarray:
    """The first way that is about as well seen as any, on its worse side."""
    shares = [seen(way).mean(axis=0).min() for way in ways]
    return next(
        w for w, share in zip(ways, shares, strict=True) if share >= _ALMOST_AS_WELL_SEEN * max(shares)
    )


def _inward(pair: np.ndarray, limbs: np.ndarray | None = None) -> np.ndarray:
    """From each side toward the other, square to the limbs."""
    inward = _INWARD * unit(pair[:, RIGHT] - pair[:, LEFT])[:, None]
    if limbs is not None:
        along = np.nan_to_num(unit(limbs))
        inward = unit(inward - along * np.vecdot(inward, along)[..., None])
    return inward


def _need(pair: np.ndarray, what: str) -> None:
    if not seen(pair).any(axis=0).all():
        raise InputError(f"has no markers for {what} on both sides")
