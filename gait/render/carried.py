"""What travellers take with them. Each thing holds an arm still, and most hide part of a leg."""

import numpy as np

from gaitwatch.gait.joints import HIPS, KNEES, Joint
from gaitwatch.gait.render.look import Colour, Look

UP = np.array([0.0, 1.0, 0.0])
METAL = (170.0, 170.0, 170.0)
Part = tuple[np.ndarray, np.ndarray, float, float, Colour]
"""Two ends over time, their radii, and a colour."""

_HANDS = {
    "suitcase": {"Right": (-0.25, -0.5, 0.1)},
    "bag": {"Right": (0.0, -0.56, 0.1)},
    "phone": {"Right": (0.28, -0.2, -0.12)},
    "trolley": dict.fromkeys(("Left", "Right"), (0.42, -0.38, 0.02)),
    "pram": dict.fromkeys(("Left", "Right"), (0.42, -0.38, 0.0)),
}
"""Where the wrist is held: metres ahead of the shoulder, above it and outside it."""


def ahead_of(joints: np.ndarray) -> np.ndarray:
    ahead = np.cross(joints[:, Joint.HipLeft] - joints[:, Joint.HipRight], UP)
    return ahead / np.maximum(np.linalg.norm(ahead, axis=1, keepdims=True), 1e-9)


def with_carried_object(joints: np.ndarray, look: Look) -> tuple[np.ndarray, list[Part]]:
    """The joints with the arms where the carried object needs them, and its own parts."""
    if look.carried is None:
        return joints, []
    joints, ahead = joints.copy(), ahead_of(joints).mean(axis=0)
    right = np.cross(ahead, UP)
    for side, (forward, up, out) in _HANDS.get(look.carried, {}).items():
        shoulder = joints[:, Joint[f"Shoulder{side}"]]
        reach = forward * ahead + up * UP + out * right * (1 if side == "Right" else -1)
        joints[:, Joint[f"Wrist{side}"]] = shoulder + reach
        joints[:, Joint[f"Elbow{side}"]] = shoulder + reach * (0.3, 0, 0.3) - 0.27 * UP
    hand, pelvis = joints[:, Joint.WristRight], joints[:, HIPS].mean(axis=1)

    def on_floor(forward: float, up: float, out: float) -> np.ndarray:
        return pelvis * (1, 0, 1) + forward * ahead + up * UP + out * right

    def crate(
        forward: tuple[float, float], up: tuple[float, float], radius: float, outs: tuple[float, ...]
    ) -> list[Part]:
        return [
            (on_floor(forward[0], up[0], x), on_floor(forward[1], up[1], x), radius, radius, look.hair)
            for x in outs
        ]

    def frame() -> list[Part]:
        return [(on_floor(0.5, 1.0, x), on_floor(0.8, 0.08, x), 0.015, 0.015, METAL) for x in (-0.22, 0.22)]

    if look.carried == "phone":
        joints[:, Joint.Head] += 0.07 * ahead - 0.04 * UP
        return joints, [(hand + 0.05 * ahead, hand + 0.1 * ahead + 0.08 * UP, 0.03, 0.03, (20.0, 20.0, 20.0))]
    if look.carried == "coat":
        return joints, [
            (joints[:, hip] + 0.1 * UP, joints[:, knee] - 0.02 * UP, 0.12, 0.12, look.shirt)
            for hip, knee in zip(HIPS, KNEES, strict=True)
        ]
    if look.carried == "bag":
        return joints, [
            (hand - 0.25 * UP - 0.12 * ahead, hand - 0.25 * UP + 0.12 * ahead, 0.12, 0.12, look.hair)
        ]
    if look.carried == "suitcase":
        return joints, [
            (hand, on_floor(-0.55, 0.55, 0.33), 0.012, 0.012, METAL),
            *crate((-0.55, -0.8), (0.5, 0.14), 0.12, (0.26, 0.42)),
        ]
    low, high = (0.3, 0.45) if look.carried == "trolley" else (0.55, 0.6)
    return joints, frame() + crate((1.2, 0.85), (low, high), 0.17, (-0.1, 0.1))
