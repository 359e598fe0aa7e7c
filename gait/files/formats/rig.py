"""Finds the limbs of an animation skeleton by its build: `LeftLeg` may be a hip or a knee."""

import re
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from gaitwatch.gait.errors import InputError

Limb = tuple[int, int, int]
"""Hip, knee and ankle; or shoulder, elbow and wrist."""

_ALIKE = 0.8
_BALANCED = 0.55
"""The shorter of a limb's two bones, as a share of the longer."""
_SHORTEST_ARM_LEGS = 0.45
_SHORTEST_FOOT_LEGS = 0.08
_MOST_LIMBS = 40


@dataclass
class Bone:
    name: str
    """Empty for an end site."""
    parent: int | None
    offset: np.ndarray = field(default_factory=lambda: np.zeros(3))
    channels: dict[str, int] = field(default_factory=dict)
    """The column of each, in the file's order."""


def side_named(name: str) -> int | None:
    """0 for left and 1 for right, from `LeftUpLeg`, `lThigh`, `LHipJoint`, `thigh.L` or `lfemur`."""
    name = name.rpartition(":")[2]
    found = (
        re.search(r"(left|right)", name, re.I)
        or re.search(r"(?:^|[\W_\d])([lrLR])(?:$|[\W_\d])", name)
        or re.search(r"^([lrLR])[A-Z][a-z]", name)
        or re.search(r"[a-z]([LR])$", name)
        or re.match(
            r"([lr])(femur|tibia|foot|hip|thigh|knee|shin|ank|up|leg|hum|rad|wrist|sh|elb|arm)", name, re.I
        )
    )
    return None if found is None else int(found[1][0] in "rR")


class Rig:
    def __init__(self, bones: list[Bone]) -> None:
        self.bones = bones
        self._above: list[list[int]] = []
        """Each bone's ancestors, the nearest first."""
        self._rest = np.zeros((len(bones), 3))
        for i, bone in enumerate(bones):
            self._above.append([] if bone.parent is None else [bone.parent, *self._above[bone.parent]])
            self._rest[i] = 0 if bone.parent is None else self._rest[bone.parent] + bone.offset
        limbs = sorted(
            filter(None, map(self._limb_ending_at, range(len(bones)))), key=self.length, reverse=True
        )
        legs = self._twins(limbs)
        if legs is None:
            raise InputError("its hierarchy has no two legs, each with a hip, a knee and an ankle")
        self.legs = legs
        shortest = _SHORTEST_ARM_LEGS * self.length(legs[0])
        free = [limb for limb in limbs if not any(self._related(limb[0], leg[0]) for leg in legs)]
        self.arms = self._twins([limb for limb in free if self.length(limb) > shortest])

    def length(self, limb: Limb) -> float:
        return self._distance(*limb[:2]) + self._distance(*limb[1:])

    def _distance(self, a: int, b: int) -> float:
        return float(np.linalg.norm(self._rest[a] - self._rest[b]))

    def _related(self, a: int, b: int) -> bool:
        return a == b or a in self._above[b] or b in self._above[a]

    def _is_joint(self, i: int) -> bool:
        """Not a helper that spreads a twist along a bone, nor a second joint in the same place."""
        bone = self.bones[i]
        return not re.search("roll|twist", bone.name, re.I) and (
            bone.parent is None or bool(bone.offset.any())
        )

    def _limb_ending_at(self, end: int) -> Limb | None:
        above = list(filter(self._is_joint, self._above[end][:12]))
        if len(above) < 2 or not self._is_joint(end):
            return None
        shorter, longer = sorted([self._distance(end, above[0]), self._distance(*above[:2])])
        return (above[1], above[0], end) if shorter > _BALANCED * longer else None

    def _twins(self, limbs: list[Limb]) -> list[Limb] | None:
        for a, b in combinations(limbs[:_MOST_LIMBS], 2):
            if self.length(b) > _ALIKE * self.length(a) and not self._related(a[0], b[0]):
                return [a, b]
        return None

    def sides_named(self, twins: list[Limb]) -> list[Limb] | None:
        """Left, then right, if the names say."""
        first, second = ({side_named(self.bones[i].name) for i in limb} - {None} for limb in twins)
        if first <= {0} and second <= {1} and first | second:
            return twins
        return twins[::-1] if first <= {1} and second <= {0} and first | second else None

    def tip(self, limb: Limb) -> int | None:
        """The ball of the foot, or the hand: the first joint that lies clear of the limb's end."""
        least = _SHORTEST_FOOT_LEGS * self.length(limb)
        beyond = (i for i, above in enumerate(self._above) if limb[2] in above)
        clear = [i for i in beyond if self._distance(i, limb[2]) > least]
        names = {i: self.bones[i].name or self.bones[self._above[i][0]].name for i in clear}
        return next((i for i in clear if not re.search("heel|thumb", names[i], re.I)), None)

    def named(self, pattern: str) -> int | None:
        return next((i for i, bone in enumerate(self.bones) if re.search(pattern, bone.name, re.I)), None)
