"""The names and orders that pose tools give to the points of a body."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables.layout import SkeletonLayout
from gaitwatch.gait.files.tables.names import ORDERS, joint_named
from gaitwatch.gait.joints import HEELS, Joint

X, Y, SCORE, Z = range(4)

_COCO = "nose - - - - LShoulder RShoulder LElbow RElbow LWrist RWrist LHip RHip LKnee RKnee LAnkle RAnkle"
_OPENPOSE_ARMS = "nose neck RShoulder RElbow RWrist LShoulder LElbow LWrist"
_OPENPOSE_LEGS = "RHip RKnee RAnkle LHip LKnee LAnkle"
_COCO_FEET = f"{_COCO} LBigToe - LHeel RBigToe - RHeel"
_HALPE = f"{_COCO} - neck pelvis LBigToe RBigToe - - LHeel RHeel"
_MEDIAPIPE = (
    "nose - - - - - - - - - - LShoulder RShoulder LElbow RElbow LWrist RWrist - - LHandTip RHandTip "
    "LThumb RThumb LHip RHip LKnee RKnee LAnkle RAnkle LHeel RHeel LFoot RFoot"
)
_MPII = (
    "RAnkle RKnee RHip LHip LKnee LAnkle pelvis - neck head RWrist RElbow RShoulder LShoulder LElbow LWrist"
)
_SMPL = (
    "pelvis LHip RHip - LKnee RKnee spine LAnkle RAnkle - LFoot RFoot neck - - head "
    "LShoulder RShoulder LElbow RElbow LWrist RWrist"
)
_AZURE_LIMBS = (
    "pelvis spine SpineChest neck - LShoulder LElbow LWrist LHand LHandTip LThumb "
    "- RShoulder RElbow RWrist RHand RHandTip RThumb LHip LKnee LAnkle LFoot RHip RKnee RAnkle RFoot head"
)
_HUMAN_36M = (
    "pelvis RHip RKnee RAnkle LHip LKnee LAnkle spine SpineShoulder - head "
    "LShoulder LElbow LWrist RShoulder RElbow RWrist"
)
_ALSO_BY_COUNT = {17: _HUMAN_36M, 25: " ".join(Joint.__members__)}
_BY_COUNT = {
    14: f"{_COCO.removeprefix('nose - - - - ')} head neck",  # CrowdPose
    15: f"{_OPENPOSE_ARMS} {_OPENPOSE_LEGS}",  # OpenPose's MPI
    16: _MPII,
    17: _COCO,
    18: f"{_OPENPOSE_ARMS} {_OPENPOSE_LEGS}",  # OpenPose's COCO
    20: " ".join(joint.name for joint in ORDERS["kinect_v1"]),
    22: _SMPL,
    23: _COCO_FEET,
    24: _SMPL,
    25: f"{_OPENPOSE_ARMS} pelvis {_OPENPOSE_LEGS} - - - - LBigToe - LHeel RBigToe - RHeel",  # BODY_25
    26: _HALPE,
    32: _AZURE_LIMBS,
    33: _MEDIAPIPE,
    34: f"{_AZURE_LIMBS} - - - - - LHeel RHeel",  # ZED
    133: _COCO_FEET,  # COCO-WholeBody
    136: _HALPE,
    501: _MEDIAPIPE,  # Holistic, with the face
    543: _MEDIAPIPE,
}
_SIDED = re.compile(r"(left|right|l|r)(heel|bigtoe|index)|(heel|bigtoe|index)(left|right|l|r)")
_OF_SIDE: dict[str, Sequence[int]] = {
    "heel": HEELS,
    "bigtoe": [Joint.FootLeft, Joint.FootRight],
    "index": [Joint.HandTipLeft, Joint.HandTipRight],
}
_FILLER = re.compile(r"(pose)?_?(landmarks?|keypoints?)|pose|\b(lm|kpt?|pt|point|px|pixels?|norm\w*|2d)\b")
_PARTS = {
    **dict.fromkeys(["score", "visibility", "confidence", "likelihood", "prob", "conf", "vis"], SCORE),
    "x": X,
    "u": X,
    "y": Y,
    "v": Y,
    "z": Z,
    "c": SCORE,
    "s": SCORE,
    "p": SCORE,
}


def plain(cell: str) -> str:
    """A heading's letters and digits, without words such as `landmark`."""
    words = re.sub(r"[^a-z0-9]+|(?<=[a-z])(?=\d+(?!d))", " ", unicodedata.normalize("NFKC", cell).lower())
    return _FILLER.sub("", words).replace(" ", "")


@lru_cache(maxsize=4096)
def point_named(cell: str) -> int | None:
    """An index into `KEYPOINTS`. The nose stands for the head, and the big toe for the foot."""
    name = plain(cell)
    if sided := _SIDED.fullmatch(name):
        return _OF_SIDE[sided[2] or sided[3]][(sided[1] or sided[4])[0] == "r"]
    return Joint.Head if name == "nose" else joint_named(name)


def part_named(cell: str) -> int | None:
    return _PARTS.get(plain(cell))


@lru_cache(maxsize=4096)
def column_named(cell: str) -> tuple[str, str] | None:
    """The point and part in `LEFT_KNEE_x`, `KneeLeft_score`, `x25` or `landmark_25_visibility`."""
    name = plain(cell) if len(cell) < 80 else ""
    for part in _PARTS if "world" not in name else ():
        for rest in (name.removesuffix(part), name.removeprefix(part)):
            if rest != name and (rest.isdecimal() or point_named(rest) is not None):
                return rest, part
    return None


def order_of(count: int, layout: SkeletonLayout, names: Sequence[str] = ()) -> list[int | None]:
    """What each of a tool's `count` points is: by `joint_order`, the file's own names, or their number."""
    if isinstance(layout.joint_order, str):
        names = [joint.name for joint in ORDERS[layout.joint_order]]
    elif layout.joint_order:
        names = layout.joint_order
    elif not names:
        if count not in _BY_COUNT:
            raise InputError(f"has {count} unnamed points a person, as no known tool has; set joint_order")
        names = _BY_COUNT[count].split()
    return [point_named(name) for name in names[:count]] + [None] * (count - len(names))


def orders_of(count: int, layout: SkeletonLayout, names: Sequence[str] = ()) -> list[list[int | None]]:
    """Those that may be meant, the commonest first."""
    also = (
        [] if names or layout.joint_order or count not in _ALSO_BY_COUNT else [_ALSO_BY_COUNT[count].split()]
    )
    return [order_of(count, layout, each) for each in (names, *also)]
