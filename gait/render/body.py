"""Flesh and clothes on a skeleton: each part is a tapered capsule between two points."""

from dataclasses import dataclass

import cv2
import numpy as np

from gaitwatch.gait.joints import Joint
from gaitwatch.gait.render.carried import Part, ahead_of, with_carried_object
from gaitwatch.gait.render.look import Colour, Look

SUBPIXEL_BITS = 4
UP = np.array([0.0, 1.0, 0.0])
FOOT_LENGTH_M = 0.15
LEG_LENGTH_M = 0.82


@dataclass(frozen=True)
class Figure:
    ends_m: np.ndarray
    """(frames, parts, 2, 3)."""
    radii_m: np.ndarray
    """(parts, 2)."""
    colours: list[Colour]
    shaded: bool = False


def dress(joints: np.ndarray, look: Look) -> Figure:
    """The parts of a body over joints (frames, 25, 3). Parts whose joints are missing are left out."""
    joints, things = with_carried_object(joints, look)
    parts = _trunk(joints, look) + _limbs(joints, look, "Left") + _limbs(joints, look, "Right") + things
    parts += _features(joints, look) if look.lifelike else []
    parts = [part for part in parts if np.isfinite(part[0]).all() and np.isfinite(part[1]).all()]
    leg = joints[:, [Joint.HipLeft, Joint.KneeLeft, Joint.AnkleLeft]]
    size = np.median(np.linalg.norm(np.diff(leg, axis=1), axis=2).sum(axis=1)) / LEG_LENGTH_M
    return Figure(
        np.stack([np.stack(part[:2], axis=1) for part in parts], axis=1),
        np.array([part[2:4] for part in parts]) * np.sqrt(size),
        [part[4] for part in parts],
        look.lifelike,
    )


def draw_capsule(image: np.ndarray, ends_px: np.ndarray, radii_px: np.ndarray, colour: Colour) -> None:
    rims = ends_px[:, None] + radii_px[:, None, None] * _CIRCLE
    hull = cv2.convexHull((rims.reshape(-1, 2) * 2**SUBPIXEL_BITS).astype(np.int32))
    cv2.fillConvexPoly(image, hull, colour, cv2.LINE_AA, SUBPIXEL_BITS)


_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_CIRCLE = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)


def _trunk(joints: np.ndarray, look: Look) -> list[Part]:
    head = joints[:, Joint.Head]
    shoulders = joints[:, Joint.ShoulderLeft], joints[:, Joint.ShoulderRight]
    hips = joints[:, Joint.HipLeft], joints[:, Joint.HipRight]
    collar, pelvis = (shoulders[0] + shoulders[1]) / 2, (hips[0] + hips[1]) / 2
    spine, thick = _unit(head - collar), look.girth
    parts: list[Part] = [
        (collar, head, 0.055, 0.05, look.skin),
        (head - 0.04 * spine, head, 0.066, 0.078, look.skin),
        (head + 0.025 * spine, head + 0.03 * spine, 0.083, 0.083, look.hair),
        (hips[0], hips[1], 0.088 * thick, 0.088 * thick, look.trousers),
    ]
    for shoulder, hip in zip(shoulders, hips, strict=True):
        chest = 0.45 * shoulder + 0.55 * collar + 0.07 * _unit(pelvis - collar)
        parts.append((chest, (3 * hip + pelvis) / 4 + 0.08 * UP, 0.1 * thick, 0.092 * thick, look.shirt))
        parts.append((collar + 0.02 * spine, shoulder, 0.06, 0.052 * thick, look.shirt))
    return parts


def _limbs(joints: np.ndarray, look: Look, side: str) -> list[Part]:
    shoulder, elbow, wrist, hand, hip, knee, ankle, toe = (
        joints[:, Joint[name + side]]
        for name in ("Shoulder", "Elbow", "Wrist", "Hand", "Hip", "Knee", "Ankle", "Foot")
    )
    wrist = np.where(np.isfinite(wrist), wrist, hand)
    ahead = ahead_of(joints)
    toe = ankle + FOOT_LENGTH_M * _unit(np.where(np.isfinite(toe), toe - ankle, ahead - 0.3 * UP))
    heel = ankle + 0.04 * _unit(ankle - knee) - 0.02 * ahead
    thick, wide = look.girth, look.trouser_width
    bag: list[Part] = [(wrist - 0.2 * UP, wrist - 0.33 * UP, 0.07, 0.09, look.hair)] * (look.bag_hand == side)
    return [
        *bag,
        (shoulder, elbow, 0.05 * thick, 0.042 * thick, look.shirt),
        (elbow, wrist, 0.038 * thick, 0.028, look.skin),
        (wrist, wrist + 0.09 * _unit(wrist - elbow), 0.03, 0.032, look.skin),
        (hip, knee, 0.086 * thick, 0.058 * thick * wide, look.trousers),
        (knee, ankle + 0.04 * UP, 0.058 * thick * wide, 0.042 * wide, look.trousers),
        (heel, toe, 0.04, 0.038, look.shoes),
    ]


def _features(joints: np.ndarray, look: Look) -> list[Part]:
    head, ahead = joints[:, Joint.Head], ahead_of(joints)
    left, dark = np.cross(UP, ahead), (30.0, 25.0, 25.0)
    face = head + 0.035 * ahead
    parts: list[Part] = [
        (face + 0.005 * UP, face - 0.06 * UP, 0.066, 0.052, look.skin),
        (head - 0.03 * ahead + 0.02 * UP, head - 0.035 * ahead - 0.02 * UP, 0.078, 0.066, look.hair),
        (
            face + 0.07 * ahead,
            face + 0.08 * ahead - 0.025 * UP,
            0.007,
            0.012,
            tuple(0.75 * c for c in look.skin),
        ),
        (
            face + 0.06 * ahead - 0.062 * UP + 0.02 * left,
            face + 0.06 * ahead - 0.062 * UP - 0.02 * left,
            0.006,
            0.006,
            (60.0, 55.0, 125.0),
        ),
    ]
    for sign in (1, -1):
        eye = face + 0.055 * ahead + 0.015 * UP + sign * 0.03 * left
        parts.append((eye - 0.008 * left, eye + 0.008 * left, 0.008, 0.008, dark))
    return parts


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)
