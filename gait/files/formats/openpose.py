"""OpenPose's folder, with a JSON file for each frame."""

import json
import re
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.poses import Poses, number_in, people_in
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.text import load, opening, read_bytes
from gaitwatch.gait.motion import FlatMotion


def _frames(folder: Path) -> list[Path]:
    named = (path for path in folder.iterdir() if re.fullmatch(r"[^.].*\.json", path.name, re.I))
    return sorted(path for path in named if number_in(path.stem) is not None and path.is_file())


def recognises(file: File) -> bool:
    paths = _frames(file.path)[:5] if file.path.is_dir() else []
    return any(re.search(r'"people"|keypoints', opening(read_bytes(path, 1000))) for path in paths)


def read(file: File) -> FlatMotion:
    paths = _frames(file.path)
    limits.check(len(paths), limits.MOST_FRAMES, "frames")
    limits.check(sum(path.stat().st_size for path in paths), limits.MOST_TEXT_BYTES, "bytes")
    poses, damaged = Poses(file), []
    read_from: dict[float, Path] = {}
    for path in paths:
        try:
            content = json.loads(load(path))
        except (ValueError, RecursionError):
            damaged.append(path.name)
            continue
        people = people_in(content if isinstance(content, dict) else {"people": content})
        if people is not None:
            frame = number_in(path.stem) or 0.0
            if (other := read_from.setdefault(frame, path)) != path:
                raise InputError(f"{other.name} and {path.name} are the same frame; give each video a folder")
            poses.add(frame, people)
    if damaged and read_from:
        file.warn(f"left out {len(damaged)} files that are cut off or damaged, such as {damaged[0]}")
    return poses.motion("frames")
