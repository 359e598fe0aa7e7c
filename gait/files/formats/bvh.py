"""Biovision's BVH: a hierarchy of bones, then each frame's channels, in any order of rotation."""

import re

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.rig import Bone, Limb, Rig
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.anatomy import METRES_PER, is_mirrored, standardise
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, OPPOSITE, SHOULDERS, Joint
from gaitwatch.gait.motion import Motion

_MOST_BONES = 1000
_ADULT_LEG_M = 0.82
_LEG_RANGE_M = (0.45, 1.2)
_CHANNEL = re.compile(r"[xyz](position|rotation|scale)")
_MOTION = re.compile(r"\bMOTION\s+Frames\s*:?\s*(\d{1,18})\s+Frame\s*Time\s*:?[ \t]*(\S*)", re.I)
_LEG = list(zip(HIPS, KNEES, ANKLES, FEET, strict=True))
_ARM = [[Joint[part + side] for part in ("Shoulder", "Elbow", "Wrist", "Hand")] for side in ("Left", "Right")]


def recognises(file: File) -> bool:
    return re.search(r"^[ \t]*HIERARCHY\s+ROOT\b", file.head[:4000], re.I | re.M) is not None


def read(file: File) -> Motion:
    motion = _MOTION.search(file.text)
    if motion is None:
        raise InputError("has no MOTION section with Frames and Frame Time, as BVH must; export it again")
    declared = int(motion[1])
    limits.check(declared, limits.MOST_FRAMES, "frames")
    bones = _hierarchy(file.text[: motion.start()], file)
    values = _frames(file.text[motion.end() :], sum(len(bone.channels) for bone in bones), declared, file)
    for bone in bones[1:]:
        # A position channel replaces the offset. Some writers give them to every bone, and leave them 0.
        moved = {name: column for name, column in bone.channels.items() if name.endswith("position")}
        if not values[:, list(moved.values())].any():
            bone.channels = {name: column for name, column in bone.channels.items() if name not in moved}
        elif not bone.offset.any():
            bone.offset = np.nan_to_num(np.median(_offsets(bone, values), axis=0))
    rig = Rig(bones)
    joints = _joints(rig, values, file)
    joints *= _metres_per_unit(rig.length(rig.legs[0]), file)
    steps = np.abs(np.diff(joints[:12, KNEES + ANKLES], axis=0)).max(axis=(1, 2), initial=0)
    if len(steps) > 2 and steps[0] > max(0.1, 4 * steps[1:].max()):  # a T-pose before the movement
        joints[0] = np.nan
    frame_s = _number(motion[2] or "0")
    time_s = np.arange(len(values)) * (frame_s if 1e-5 < frame_s < 1 else 1 / file.rate_hz())
    return Motion(time_s, standardise(joints, file.layout.model_copy(update={"length_unit": "m"})))


def _number(word: str) -> float:
    try:
        number = float(word.replace(",", "."))
    except ValueError:
        raise InputError(f"has {word[:20]!r} where a number belongs; export it again") from None
    return number if abs(number) < 1e12 else np.nan


def _hierarchy(text: str, file: File) -> list[Bone]:
    bones: list[Bone] = []
    open_bones: list[int] = []
    columns = 0
    # A name may hold spaces, and a brace may share its line.
    for found in re.finditer(r"[{}]|[^{}\n]+", text):
        keyword, *words = found[0].split() or [""]
        keyword = keyword.lower()
        if keyword in ("root", "joint", "end"):
            limits.check(len(bones) + 1, _MOST_BONES, "joints")
            name = "" if keyword == "end" else file.renamed(" ".join(words)[:100])
            bones.append(Bone(name, open_bones[-1] if open_bones else None))
        elif keyword == "{" and bones:
            open_bones.append(len(bones) - 1)
        elif keyword == "}" and open_bones:
            open_bones.pop()
        elif keyword == "offset" and open_bones and len(words) == 3:
            bones[open_bones[-1]].offset = np.nan_to_num([_number(word) for word in words])
        elif keyword == "channels" and open_bones and all(_CHANNEL.fullmatch(w.lower()) for w in words[1:]):
            bones[open_bones[-1]].channels = {name.lower(): columns + i for i, name in enumerate(words[1:])}
            columns += len(words[1:])
        elif keyword in ("{", "}", "offset", "channels"):
            raise InputError(f"its hierarchy is damaged at {found[0].strip()[:40]!r}; export it again")
    if open_bones or not columns or columns != sum(len(bone.channels) for bone in bones):
        raise InputError("its hierarchy is incomplete; export it again")
    if sum(bone.parent is None for bone in bones) > 1:
        raise InputError("holds several skeletons; export the walker's alone")
    return bones


def _frames(text: str, width: int, declared: int, file: File) -> np.ndarray:
    lines = [line for line in text.split("\n") if line.strip() and not line.lstrip().startswith("#")]
    cut = bool(lines) and len(lines[-1].split()) < width
    if lines and not text[-1].isspace() and len(lines) < declared:
        cut = True  # perhaps within its last number
    lines = lines[: len(lines) - cut]
    if not lines:
        raise InputError("holds no whole frame; export it again")
    limits.check(len(lines), limits.MOST_FRAMES, "frames")
    limits.check(len(lines) * width, limits.MOST_CELLS, "values")
    values = np.empty((len(lines), width))
    for frame, line in enumerate(lines):
        if len(words := line.split()) != width:
            raise InputError(
                f"frame {frame + 1} has {len(words)} values for {width} channels; export it again"
            )
        values[frame] = [_number(word) for word in words]
    if cut or len(lines) < declared:
        file.warn_cut(len(lines), declared)
    return values


def _offsets(bone: Bone, values: np.ndarray) -> np.ndarray:
    offsets = np.tile(bone.offset, (len(values), 1))
    for axis, name in enumerate("xyz"):
        if (column := bone.channels.get(f"{name}position")) is not None:
            offsets[:, axis] = values[:, column]
    return offsets


def _turned(rotation: np.ndarray, bone: Bone, values: np.ndarray) -> np.ndarray:
    """Each channel turns about the bone's own axis, as the channels before it have left that."""
    rotation = rotation.copy()
    for name, column in bone.channels.items():
        if name.endswith("rotation"):
            angle, axis = np.radians(values[:, column, None]), "xyz".index(name[0])
            u, v = rotation[..., (axis + 1) % 3], rotation[..., (axis + 2) % 3]
            u[:], v[:] = u * np.cos(angle) + v * np.sin(angle), v * np.cos(angle) - u * np.sin(angle)
    return rotation


def _track(bones: list[Bone], index: int | None, values: np.ndarray) -> np.ndarray:
    if index is None:
        return np.full((len(values), 3), np.nan)
    chain = [bones[index]]
    while (parent := chain[-1].parent) is not None:
        chain.append(bones[parent])
    position, rotation = np.zeros((len(values), 3)), np.tile(np.eye(3), (len(values), 1, 1))
    for bone in reversed(chain):
        position += np.matvec(rotation, _offsets(bone, values))
        rotation = _turned(rotation, bone, values)
    return position


def _joints(rig: Rig, values: np.ndarray, file: File) -> np.ndarray:
    joints = np.full((len(values), len(Joint), 3), np.nan)

    def place(limbs: list[Limb], targets: list) -> None:
        for limb, target in zip(limbs, targets, strict=True):
            for index, joint in zip((*limb, rig.tip(limb)), target, strict=True):
                joints[:, joint] = _track(rig.bones, index, values)

    place(rig.sides_named(rig.legs) or rig.legs, _LEG)
    if rig.sides_named(rig.legs) is None:
        if is_mirrored(joints) != (file.layout.handedness == "left"):
            joints[:] = joints[:, OPPOSITE]
        if file.layout.handedness is None:
            file.warn("names no sides; took them from right-handed axes. Set handedness, or use rename")
    if rig.arms:
        place(rig.sides_named(rig.arms) or rig.arms, _ARM)
        crossed = np.nansum(np.diff(joints[:, SHOULDERS], axis=1) * np.diff(joints[:, HIPS], axis=1)) < 0
        if crossed and rig.sides_named(rig.arms) is None:
            place(rig.arms[::-1], _ARM)
    base, top = joints[:, HIPS].mean(axis=1), joints[:, SHOULDERS].mean(axis=1)
    joints[:, Joint.SpineBase], joints[:, Joint.SpineShoulder] = base, top
    joints[:, Joint.SpineMid] = (base + top) / 2
    joints[:, Joint.Neck] = _track(rig.bones, rig.named("neck"), values)
    joints[:, Joint.Head] = _track(rig.bones, rig.named("head"), values)
    return joints


def _metres_per_unit(leg: float, file: File) -> float:
    if file.layout.length_unit:
        return METRES_PER[file.layout.length_unit]
    for name in ("m", "cm", "mm"):
        if _LEG_RANGE_M[0] <= leg * METRES_PER[name] <= _LEG_RANGE_M[1]:
            return METRES_PER[name]
    file.warn(f"its legs are {leg:.3g} long in an unknown unit; took {_ADULT_LEG_M} m. Set length_unit")
    return _ADULT_LEG_M / leg
