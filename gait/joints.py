"""Kinect v2's 25 joints, in its order. Every skeleton in gaitwatch is indexed by these."""

from enum import IntEnum

Joint = IntEnum(
    "Joint",
    "SpineBase SpineMid Neck Head ShoulderLeft ElbowLeft WristLeft HandLeft ShoulderRight ElbowRight "
    "WristRight HandRight HipLeft KneeLeft AnkleLeft FootLeft HipRight KneeRight AnkleRight FootRight "
    "SpineShoulder HandTipLeft ThumbLeft HandTipRight ThumbRight",
    start=0,
)


def _opposite(name: str) -> str:
    return name.replace("Left", "Right") if "Left" in name else name.replace("Right", "Left")


OPPOSITE = [int(Joint[_opposite(joint.name)]) for joint in Joint]
"""For each joint, the index of the same joint on the other side."""

HIPS = [Joint.HipLeft, Joint.HipRight]
KNEES = [Joint.KneeLeft, Joint.KneeRight]
ANKLES = [Joint.AnkleLeft, Joint.AnkleRight]
FEET = [Joint.FootLeft, Joint.FootRight]
SHOULDERS = [Joint.ShoulderLeft, Joint.ShoulderRight]

KEYPOINTS = (*Joint.__members__, "HeelLeft", "HeelRight")
"""The points of a body in a picture: the joints, at the same indices, and then the heels."""
HEELS = [len(Joint), len(Joint) + 1]
OPPOSITE_KEYPOINT = [*OPPOSITE, *HEELS[::-1]]
