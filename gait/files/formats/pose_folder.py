"""A folder with a file for each frame: JSON from OpenPose, Ultralytics and others, or YOLO's text labels."""

import json
import re
from pathlib import Path
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.pose_points import POINTS
from gaitwatch.gait.files.formats.poses import Poses, not_read, number_in, people_in
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.text import load, opening, read_bytes
from gaitwatch.gait.motion import Motion, Motion2D

_OF_POSES = re.compile("|".join(f'"{key}"' for key in ("people", "bodies", *POINTS)))
_YOLO_POINTS, _YOLO_BOX = 17, 5
"""A line is a class and a box, then the points, then perhaps a confidence and a track."""
_YOLO_LINE = re.compile(rf"0( -?[\d.e-]+){{{_YOLO_BOX - 1 + 2 * _YOLO_POINTS},}}$", re.M)


def _frames(folder: Path) -> list[Path]:
    paths = sorted(p for p in folder.iterdir() if p.name[0] != "." and number_in(p.stem) is not None)
    for suffix in (".json", ".txt"):
        if named := [path for path in paths if path.suffix.lower() == suffix and path.is_file()]:
            return named
    return []


def recognises(file: File) -> bool:
    """By its first and its largest file, as nobody may be in view at first. Else by holding no pictures."""
    paths = _frames(file.path) if file.path.is_dir() else []
    if not paths:
        return False
    heads = (opening(read_bytes(p, 4000)) for p in (paths[0], max(paths, key=lambda p: p.stat().st_size)))
    if any(_OF_POSES.search(head) or _YOLO_LINE.match(head) for head in heads):
        return True
    return paths[0].suffix.lower() == ".json" and len(paths) > 0.9 * sum(1 for _ in file.path.iterdir())


def read(file: File) -> Motion | Motion2D:
    paths = _frames(file.path)
    limits.check(len(paths), limits.MOST_FRAMES, "frames")
    limits.check(sum(path.stat().st_size for path in paths), limits.MOST_TEXT_BYTES, "bytes")
    poses, damaged, unknown = Poses(file), [], None
    read_from: dict[float, Path] = {}
    for path in paths:
        try:
            content = (_labels if path.suffix.lower() == ".txt" else json.loads)(load(path))
        except (ValueError, RecursionError):
            damaged.append(path.name)
            continue
        if (people := people_in(content)) is None:
            unknown = content
            continue
        frame = number_in(path.stem) or 0.0
        if (other := read_from.setdefault(frame, path)) != path:
            raise InputError(f"{other.name} and {path.name} are the same frame; give each video a folder")
        poses.add(frame, people)
    if not read_from:
        raise not_read(unknown) if unknown else InputError(f"its files are damaged, such as {damaged[:1]}")
    if damaged:
        file.warn(f"left out {len(damaged)} files that are cut off or damaged, such as {damaged[0]}")
    return poses.motion("frames")


def _labels(text: str) -> list[dict[str, Any]]:
    people = []
    for line in filter(None, map(str.split, text.split("\n"))):
        values = [float(word) for word in line[_YOLO_BOX:]]
        each, spare = divmod(len(values), _YOLO_POINTS)
        if each not in (2, 3) or spare > 2:
            raise ValueError
        points = [values[each * i : each * (i + 1)] for i in range(_YOLO_POINTS)]
        people.append({"keypoints": points, "track_id": line[-1] if spare and line[-1].isdecimal() else None})
    return people
