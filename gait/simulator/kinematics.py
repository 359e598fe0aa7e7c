"""From joint angles to points on the body, for many instants at once and without CasADi."""

import numpy as np

from gaitwatch.gait.joints import Joint
from gaitwatch.gait.simulator.body import PELVIS, SWING_FOOT, TRUNK, Body, link_after

# Where Kinect v2 puts the joints that the biped lacks.
_SPINE_SHOULDER_OF_TORSO, _NECK_OF_HEAD, _CENTRE_OF_HEAD = 0.9, 0.08, 0.58
_BALL_OF_TOES, _BALL_OF_ANKLE_HEIGHT = 0.65, 0.7
_TIP_OF_HAND, _THUMB_OF_HAND = 2.0, 0.5


class Poses:
    """The biped standing on its right foot, at each row of `angles_rad`. Axes as in `gait.simulator.body`."""

    def __init__(self, body: Body, angles_rad: np.ndarray) -> None:
        self._body, self._links = body, body.links()
        count = len(angles_rad)
        self.turns = [np.broadcast_to(np.eye(3), (count, 3, 3))]
        self.origins_m = [np.broadcast_to(self._links[0].origin_m, (count, 3))]
        for link, angle in zip(self._links[1:], angles_rad.T[:, :, None, None], strict=True):
            along, across = np.outer(link.axis, link.axis), np.cross(np.eye(3), link.axis)
            turn = along + np.cos(angle) * (np.eye(3) - along) + np.sin(angle) * across
            self.origins_m.append(self.point(link.parent, link.origin_m))
            self.turns.append(self.turns[link.parent] @ turn)

    def point(self, link: int, local_m: np.ndarray | tuple[float, float, float]) -> np.ndarray:
        return self.origins_m[link] + self.turns[link] @ np.asarray(local_m)

    def centre_of_mass(self) -> np.ndarray:
        parts = [(i, part) for i, link in enumerate(self._links) for part in link.parts]
        centres = [self.point(i, part.centre_m) for i, part in parts]
        return np.average(centres, axis=0, weights=[part.mass_kg for _, part in parts])

    def skeleton(self) -> np.ndarray:
        """(instants, 25, 3): Kinect v2's joints."""
        body = self._body
        torso, head, forearm, hand = (body.length_m(s) for s in ("torso", "head_neck", "forearm", "hand"))
        points = {
            "SpineBase": self.point(PELVIS, (0.0, 0.0, -body.hip_spacing_m / 2)),
            "SpineMid": self.point(TRUNK, (0.0, (torso - body.length_m("pelvis")) / 2, 0.0)),
            "SpineShoulder": self.point(TRUNK, (0.0, _SPINE_SHOULDER_OF_TORSO * torso, 0.0)),
            "Neck": self.point(TRUNK, (0.0, torso + _NECK_OF_HEAD * head, 0.0)),
            "Head": self.point(TRUNK, (0.0, torso + _CENTRE_OF_HEAD * head, 0.0)),
        }
        ball = (_BALL_OF_TOES * body.sole_m[1], -_BALL_OF_ANKLE_HEIGHT * body.ankle_height_m, 0.0)
        for role, side, foot in (("stance", "Right", 0), ("swing", "Left", SWING_FOOT)):
            for joint in ("hip", "knee", "ankle", "shoulder", "elbow"):
                points[joint.title() + side] = self.origins_m[link_after(f"{role}_{joint}_flexion")]
            lower_arm = link_after(f"{role}_elbow_flexion")
            points[f"Foot{side}"] = self.point(foot, ball)
            points[f"Wrist{side}"] = self.point(lower_arm, (0.0, -forearm, 0.0))
            points[f"Hand{side}"] = self.point(lower_arm, (0.0, -forearm - hand, 0.0))
            points[f"HandTip{side}"] = self.point(lower_arm, (0.0, -forearm - _TIP_OF_HAND * hand, 0.0))
            points[f"Thumb{side}"] = self.point(lower_arm, (_THUMB_OF_HAND * hand, -forearm - hand, 0.0))
        return np.stack([points[joint.name] for joint in Joint], axis=1)
