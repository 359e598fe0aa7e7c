"""One JSON file of poses: COCO's, AlphaPose's, MMPose's, Azure Kinect's, or a list of frames."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.pose_points import POINTS, first_of, packed
from gaitwatch.gait.files.formats.poses import Poses, not_read, number_in, people_in
from gaitwatch.gait.files.tables import clock, limits
from gaitwatch.gait.files.tables import text as texts
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.motion import Motion, Motion2D

_LISTS = ("annotations", "instance_info", "frames", "Frames", "results", "data")
_FRAME = ("frame_id", "frame", "frame_index", "frame_idx", "frame_number", "image_id", "file_name")
_TIME = ("time_s", "time", "timestamp", "timestamp_ms", "time_ms", "timestamp_usec", "timestamp_us")
_FEWEST_BYTES_A_POSE = 12
_NEXT = re.compile(r"[^\s,]")
_KEY = re.compile(r'"([^"]*)"\s*:\s*')


def recognises(file: File) -> bool:
    return re.match(r'(\[\s*(\]\s*,\s*|null\s*,\s*)*)*\{\s*"|(\[\s*){3}', file.head[:2000]) is not None


def read(file: File) -> Motion | Motion2D:
    poses, unit, cut = _gather(file)  # by now the parsed JSON, which is several times the file, is freed
    motion = poses.motion(unit)
    if cut:
        file.warn_cut(len(motion.time_s))
    return motion


def _load(file: File) -> tuple[Any, bool]:
    text = texts.load(file.path).lstrip("\ufeff \t\n")
    if len(text) > _FEWEST_BYTES_A_POSE * limits.MOST_FRAMES:
        limits.check(max(text.count(f'"{key}"') for key in POINTS), limits.MOST_FRAMES, "poses")
    return _parse(text)


def _gather(file: File) -> tuple[Poses, str | None, bool]:
    """The poses, the unit of their stamps, and whether the file is cut off."""
    content, cut = _load(file)
    about = content if isinstance(content, dict) else {}
    images = {str(image.get("id")): image for image in _dicts(about.get("images"))}
    poses = Poses(file, _point_names(about), _size(next(iter(images.values()), about)))
    if not file.fps and _is_number(fps := first_of(about, ("fps", "frame_rate"))) and 1 <= fps <= 1000:
        file.fps = fps
    # What is known of a COCO image comes before its id, which need not count frames.
    frames = [
        (images.get(str(record.get("image_id")), {}), record, people)
        for record in _records(content)
        if (people := people_in(record)) is not None
    ]
    if not any(people for *_, people in frames) and not (frames and _is_known(content)):
        raise not_read(content)
    frames += [(image, {"image_id": name}, []) for name, image in images.items()]
    time = next(
        (key for key in _TIME if frames and all(_is_number((i | r).get(key)) for i, r, _ in frames)), None
    )
    stamps: list[Any] = [
        (image | record)[time] if time else _frame_of(image, record) for image, record, _ in frames
    ]
    if None in stamps:
        stamps = list(range(len(frames)))
    last = stamps[len(frames) - len(images) - 1] if cut and len(frames) > len(images) else None
    for stamp, (_, record, people) in zip(stamps, frames, strict=True):
        if stamp != last or "image_id" not in record:  # the others in that frame may be lost
            poses.add(float(stamp), people)
    return poses, (clock.unit_named(time) or None) if time else "frames", cut


def _is_known(content: Any) -> bool:
    """Whether every frame says that it holds nobody, in words that are understood."""
    return all(people_in(record) is not None for record in _records(content))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e20


def _dicts(values: object) -> list[dict[str, Any]]:
    return [value for value in values if isinstance(value, dict)] if isinstance(values, list) else []


def _frame_of(image: dict[str, Any], record: dict[str, Any]) -> float | None:
    numbers = (number_in(first_of(each, _FRAME)) for each in (image, record))
    return next((number for number in numbers if number is not None), None)


def _records(content: Any) -> Iterator[dict[str, Any]]:
    if not isinstance(content, dict):
        yield from _as_records(content)
    elif (listed := _as_records(first_of(content, _LISTS))) or (listed := _as_records(_whole_walk(content))):
        yield from listed
    elif people_in(content) is not None:
        raise InputError("holds one frame; give the folder that has them all")
    else:  # by the image's name
        for name, value in content.items():
            if number_in(name) is not None:
                yield {"frame": name} | _as_record(value)


def _as_records(frames: Any) -> list[dict[str, Any]]:
    return [_as_record(frame) for frame in frames] if isinstance(frames, list) else []


def _as_record(frame: Any) -> dict[str, Any]:
    if isinstance(frame, dict):
        return frame
    return {} if (people := people_in(frame)) is None else {"people": people}


def _whole_walk(content: dict[str, Any]) -> Any:
    """Where one key holds the points of all the frames."""
    points = first_of(content, POINTS)
    return points if isinstance(points, list) and len(people_in(points) or ()) > 1 else None


def _point_names(about: dict[str, Any]) -> list[str]:
    names = next((c["keypoints"] for c in _dicts(about.get("categories")) if c.get("keypoints")), None)
    if isinstance(meta := about.get("meta_info"), dict) and isinstance(meta.get("keypoint_id2name"), dict):
        names = list(meta["keypoint_id2name"].values())
    names = names or first_of(about, ("joint_names", "keypoint_names", "landmark_names"))
    return [str(name)[:80] for name in names] if isinstance(names, list) else []


def _size(about: dict[str, Any]) -> tuple[int, int] | None:
    width, height = (first_of(about, (key, f"image_{key}", f"frame_{key}")) for key in ("width", "height"))
    return (
        (int(width), int(height)) if all(_is_number(n) and 16 <= n <= 1e5 for n in (width, height)) else None
    )


def _parse(text: str) -> tuple[Any, bool]:
    """The content, and whether it is only what came before a cut."""
    try:
        return json.loads(text, object_hook=packed), False
    except (ValueError, RecursionError) as error:
        cause = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else "too deep or too long"
    values, end = _values(text, int(text.startswith("[")))  # a cut list, or a value a line
    if values and (rest := text[end:].strip()) in ("", "]"):  # or a list with a comma after its last value
        return values, text.startswith("[") and not rest
    content = values or _members(text)
    if not content or (values and not _stops_short(text, end)):
        raise InputError(f"is not valid JSON ({cause}); export it again")
    return content, True


def _stops_short(text: str, start: int) -> bool:
    """Whether the value here runs into the end of the text, and is not merely damaged."""
    try:
        json.JSONDecoder().raw_decode(text, start)
    except json.JSONDecodeError as error:
        return error.pos > len(text) - 200
    except (ValueError, RecursionError):
        pass
    return False


def _skip(text: str, position: int) -> int:
    return found.start() if (found := _NEXT.search(text, position)) else len(text)


def _values(text: str, position: int) -> tuple[list[Any], int]:
    """The whole values that follow each other from here, and where they stop."""
    values: list[Any] = []
    decoder = json.JSONDecoder(object_hook=packed)
    while True:
        position = _skip(text, position)
        try:
            value, position = decoder.raw_decode(text, position)
        except (ValueError, RecursionError):
            return values, position
        values.append(value)


def _members(text: str) -> dict[str, Any]:
    """Of an object that is cut off: its whole members, and the whole part of a list among them."""
    members, position = {}, 1
    while text.startswith("{") and (key := _KEY.match(text, _skip(text, position))):
        try:
            members[key[1]], position = json.JSONDecoder().raw_decode(text, key.end())
        except (ValueError, RecursionError):
            if text.startswith("[", key.end()):
                members[key[1]] = _values(text, key.end() + 1)[0]
            break
    return members if _stops_short(text, 0) else {}
