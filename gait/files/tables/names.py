"""Joint names as Kinect v1, Kinect v2, Azure Kinect and hand-written headers spell them."""

import re
import unicodedata
from functools import lru_cache

from gaitwatch.gait.joints import Joint

_V1_NAMES = (
    "SpineBase SpineMid SpineShoulder Head ShoulderLeft ElbowLeft WristLeft HandLeft ShoulderRight "
    "ElbowRight WristRight HandRight HipLeft KneeLeft AnkleLeft FootLeft "
    "HipRight KneeRight AnkleRight FootRight"
)
ORDERS: dict[str, list[Joint]] = {
    "kinect_v2": list(Joint),
    "kinect_v1": [Joint[name] for name in _V1_NAMES.split()],
}

_MIDLINE = {
    Joint.SpineBase: "spinebase|basespine|spineb|hips?cent[ero]+|cent[er]+hip|midhip|hipmid|pelvis|hips",
    Joint.SpineMid: "spinemid(dle)?|midspine|spinem|spine|spinenavel|torso",
    Joint.SpineShoulder: "spineshoulder|shoulderspine|shoulders?cent[ero]+|cent[er]+shoulder|spinechest",
    Joint.Neck: "neck",
    Joint.Head: "head",
}
_PAIRED = {
    "Shoulder": "shoulder|should|shldr",
    "Elbow": "elbow",
    "Wrist": "wrist",
    "Hand": "hand",
    "HandTip": "handtip|tiphand",
    "Thumb": "thumb",
    "Hip": "hip",
    "Knee": "knee",
    "Ankle": "ankle",
    "Foot": "foot|toes?|footindex",
}
_SPELLINGS = _MIDLINE | {
    Joint[
        part + side
    ]: f"({side.lower()}|{side[0].lower()})({forms})|({forms})({side.lower()}|{side[0].lower()})"
    for part, forms in _PAIRED.items()
    for side in ("Left", "Right")
}
_FILLER = re.compile(
    r"jointtype|joints?|position|pos|camera(space)?|skeleton|body|world|kinect|coord(inate)?"
)
_UNIT = re.compile(r"[(\[].*?[)\]]$|[ _](mm|cm|m)$")


def letters(cell: str) -> str:
    """A heading without case, punctuation, digits, unit and words such as `position`."""
    return _FILLER.sub("", re.sub(r"[^a-z]", "", _UNIT.sub("", unicodedata.normalize("NFKC", cell).lower())))


@lru_cache(maxsize=1024)
def joint_named(cell: str) -> Joint | None:
    name = letters(cell)
    return next((joint for joint, forms in _SPELLINGS.items() if re.fullmatch(forms, name)), None)


def coordinate_named(cell: str) -> tuple[Joint, int] | None:
    """The joint and axis of a heading such as `KneeLeft_x`, `Left Knee (X)` or `x.l_knee`."""
    name = letters(re.sub(r"[(\[]([xyzXYZ])[)\]]", r"\1", cell))
    for axis, rest in ((name[-1:], name[:-1]), (name[:1], name[1:])):
        if axis in ("x", "y", "z") and (joint := joint_named(rest)) is not None:
            return joint, "xyz".index(axis)
    return None
