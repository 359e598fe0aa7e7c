"""The 19-joint biped of Abid et al. (2017), section II-A, as a tree of links that stands on its right foot.

Axes are x forward, y up, z to the walker's right; with all angles zero every link's frame is the world's.
Angles are anatomical, so that the mirror image of a pose is the same numbers with the sides exchanged.
A step on the left foot is therefore the mirror image of a step on the right, and one tree serves both.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

import numpy as np

GRAVITY_MPS2 = 9.81

Sex = Literal["male", "female"]

_LEG = ("hip_flexion", "hip_adduction", "hip_rotation", "knee_flexion", "ankle_flexion", "ankle_inversion")
_ARM = ("shoulder_flexion", "shoulder_abduction", "elbow_flexion")
ANGLES = (
    *(f"stance_{name}" for name in reversed(_LEG)),
    *(f"swing_{name}" for name in _LEG),
    "trunk_rotation",
    *(f"stance_{name}" for name in _ARM),
    *(f"swing_{name}" for name in _ARM),
)
"""The joints from the stance foot outward. Link i + 1 turns about joint i; link 0 is the stance foot."""


def _exchange() -> np.ndarray:
    """The paper's inversion matrix: the angles of the same pose once the other foot is the stance foot."""
    other = {"stance": "swing", "swing": "stance", "trunk": "trunk"}
    matrix = np.zeros((len(ANGLES), len(ANGLES)))
    for row, name in enumerate(ANGLES):
        role, joint = name.split("_", 1)
        matrix[row, ANGLES.index(f"{other[role]}_{joint}")] = -1.0 if role == "trunk" else 1.0
    return matrix


EXCHANGE = _exchange()


def link_after(angle: str) -> int:
    """The link that a joint moves, going outward from the stance foot. Its origin is that joint."""
    return ANGLES.index(angle) + 1


PELVIS = link_after("stance_hip_flexion")
SWING_FOOT = link_after("swing_ankle_inversion")
TRUNK = link_after("trunk_rotation")

# Fractions of stature that the inertia table lacks. The foot's size is Drillis and Contini's (1966);
# the others are ours, and place joint centres, not the skin.
_FOOT_LENGTH, _FOOT_WIDTH, _HEEL_TO_ANKLE = 0.152, 0.055, 0.035
_HIP_SPACING, _SHOULDER_SPACING, _SHOULDER_DROP = 0.1, 0.21, 0.035
_TABLE_STATURE_MM = {"male": 1770.0, "female": 1610.0}
_TABLE_MASS_PCT = {"male": 100.2, "female": 99.9}
"""What the table's rounded masses add up to."""

_X, _Y, _Z = np.eye(3)
MIRROR = np.array([1.0, 1.0, -1.0])


@dataclass(frozen=True)
class Part:
    """A rigid mass, in the frame of the link that carries it."""

    mass_kg: float
    centre_m: np.ndarray
    inertia_kgm2: np.ndarray
    """About its own centre."""


@dataclass(frozen=True)
class Link:
    parent: int
    origin_m: np.ndarray
    """Its joint, in the parent's frame."""
    axis: np.ndarray
    parts: tuple[Part, ...] = ()


@cache
def _segment_table() -> dict[tuple[str, str], dict[str, str]]:
    lines = (files(__package__) / "data" / "segments.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {(row["segment"], row["sex"]): row for row in rows}


@dataclass(frozen=True)
class Body:
    """A walker, scaled from the regressions of Dumas, Chèze and Verriest (2007)."""

    height_m: float = 1.75
    mass_kg: float = 75.0
    sex: Sex = "male"

    @property
    def weight_n(self) -> float:
        return self.mass_kg * GRAVITY_MPS2

    @property
    def time_scale_s(self) -> float:
        """Bodies of different heights move alike when time is counted in this unit."""
        return float(np.sqrt(self.height_m / GRAVITY_MPS2))

    @property
    def ankle_height_m(self) -> float:
        stacked = ("shank", "thigh", "pelvis", "torso", "head_neck")
        return self.height_m - sum(self.length_m(segment) for segment in stacked)

    @property
    def hip_spacing_m(self) -> float:
        return _HIP_SPACING * self.height_m

    @property
    def sole_m(self) -> tuple[float, float, float]:
        """The x of the heel and of the toes, from the ankle, and half the sole's width."""
        heel = -_HEEL_TO_ANKLE * self.height_m
        return heel, heel + _FOOT_LENGTH * self.height_m, _FOOT_WIDTH * self.height_m / 2

    def sole_corners_m(self) -> np.ndarray:
        """(4, 3) from the ankle: the heel's two corners, then the toes'."""
        heel, toes, half = self.sole_m
        return np.array([(x, -self.ankle_height_m, z) for x in (heel, toes) for z in (-half, half)])

    def length_m(self, segment: str) -> float:
        return float(self._row(segment)["length_mm"]) / _TABLE_STATURE_MM[self.sex] * self.height_m

    def links(self) -> list[Link]:
        """The stance foot, whose origin is its ankle, then one link for each of `ANGLES`."""
        shank, thigh, pelvis, torso = (self.length_m(s) * _Y for s in ("shank", "thigh", "pelvis", "torso"))
        here = np.zeros(3)
        waist = pelvis - self.hip_spacing_m / 2 * _Z
        return [
            Link(-1, self.ankle_height_m * _Y, here, (self._part("foot"),)),
            Link(0, here, -_X),
            Link(1, here, -_Z, (self._part("shank", shank),)),
            Link(2, shank, _Z, (self._part("thigh", thigh),)),
            Link(3, thigh, -_Y),
            Link(4, here, -_X),
            Link(5, here, -_Z, (self._part("pelvis", waist),)),
            Link(PELVIS, -self.hip_spacing_m * _Z, _Z),
            Link(7, here, -_X),
            Link(8, here, -_Y, (self._part("thigh", left=True),)),
            Link(9, -thigh, -_Z, (self._part("shank", left=True),)),
            Link(10, -shank, _Z),
            Link(11, here, -_X, (self._part("foot", left=True),)),
            Link(PELVIS, waist, _Y, (self._part("torso", torso), self._part("head_neck", torso))),
            *self._arm(link_after("stance_shoulder_flexion"), left=False),
            *self._arm(link_after("swing_shoulder_flexion"), left=True),
        ]

    def _arm(self, first: int, left: bool) -> list[Link]:
        outward = -1.0 if left else 1.0
        shoulder = (self.length_m("torso") - _SHOULDER_DROP * self.height_m) * _Y
        shoulder += outward * _SHOULDER_SPACING * self.height_m / 2 * _Z
        elbow, wrist = -self.length_m("upper_arm") * _Y, -self.length_m("forearm") * _Y
        return [
            Link(TRUNK, shoulder, _Z),
            Link(first, np.zeros(3), -outward * _X, (self._part("upper_arm", left=left),)),
            Link(first + 1, elbow, _Z, (self._part("forearm", left=left), self._part("hand", wrist, left))),
        ]

    def _row(self, segment: str) -> dict[str, str]:
        return _segment_table()[segment, self.sex[0].upper()]

    def _part(self, segment: str, origin_m: np.ndarray | float = 0.0, left: bool = False) -> Part:
        row, length_m = self._row(segment), self.length_m(segment)
        mass_kg = float(row["mass_pct"]) / _TABLE_MASS_PCT[self.sex] * self.mass_kg
        centre = np.array([float(row[f"com_{a}_pct"]) for a in "xyz"]) / 100 * length_m
        radii = np.array([[float(row[f"r_{min(a, b)}{max(a, b)}_pct"]) for b in "xyz"] for a in "xyz"])
        inertia = mass_kg * np.sign(radii) * (radii / 100 * length_m) ** 2
        if left:
            centre, inertia = centre * MIRROR, inertia * np.outer(MIRROR, MIRROR)
        elif segment in ("pelvis", "torso", "head_neck"):  # the mirrored step needs a symmetric trunk
            centre, inertia = centre * (1 + MIRROR) / 2, inertia * (1 + np.outer(MIRROR, MIRROR)) / 2
        return Part(mass_kg, origin_m + centre, inertia)
