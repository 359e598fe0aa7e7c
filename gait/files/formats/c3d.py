"""C3D. The `c3d` package reads the header and parameters; the markers are then taken in bulk."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.formats.c3d_segments import read_segments
from gaitwatch.gait.files.formats.markers import Markers, motion_of
from gaitwatch.gait.files.tables import limits
from gaitwatch.gait.files.tables.file import File
from gaitwatch.gait.files.tables.text import read_bytes
from gaitwatch.gait.motion import Motion

_BLOCK = 512
_KEY = 0x50
_PROCESSORS = {84: "intel", 85: "dec", 86: "mips"}
_MOST_IN_HEADER = 65535
_CHUNK_BYTES = 8_000_000
_NO_MARKERS = "holds no labelled markers; export it with its trajectories"


@dataclass(frozen=True)
class _Contents:
    processor: str
    labels: list[str]
    unit: str
    points: int
    scale: float
    """Negative where the frames hold floats."""
    rate_hz: float
    first_frame: int
    declared_frames: int
    data_start: int
    words_per_frame: int
    segments: list[str]
    of_rotations: dict[str, float | None]

    @property
    def frame_bytes(self) -> int:
        return self.words_per_frame * (4 if self.scale < 0 else 2)


def recognises(file: File) -> bool:
    magic = file.magic
    if len(magic) < _BLOCK + 4 or magic[1] != _KEY or magic[0] < 2:
        return False
    place = (magic[0] - 1) * _BLOCK + 3
    return place < len(magic) and magic[place] in _PROCESSORS and not file.head


def read(file: File) -> Motion:
    contents = _contents(file.path)
    rate_hz = contents.rate_hz if 1 <= contents.rate_hz <= 1e5 else None
    if not contents.labels and contents.segments:
        count = contents.declared_frames
        return read_segments(file, contents.segments, contents.of_rotations, count, rate_hz or file.rate_hz())
    if not contents.labels:
        raise InputError(_NO_MARKERS)
    frames, declared = contents.declared_frames, contents.declared_frames
    present = max(file.path.stat().st_size - contents.data_start, 0) // contents.frame_bytes
    if contents.first_frame + declared - 1 == _MOST_IN_HEADER or present > declared + _MOST_IN_HEADER:
        frames = max(present, declared)  # the count overflowed its 16 bits
    limits.check(frames, limits.MOST_FRAMES, "frames")
    # From frame 0, some writers give the count as the last frame.
    if 0 < present < frames - (contents.first_frame == 0):
        file.warn_cut(present, declared)
    frames = max(min(frames, present), 0)

    def tracks(wanted: list[int]) -> np.ndarray:
        return _tracks(file.path, contents, frames, wanted)

    time_s = np.arange(frames) / (rate_hz or file.rate_hz())
    return motion_of(Markers(time_s, contents.labels, tracks, contents.unit, from_rows=False), file)


def header_of(start: bytes) -> Any:
    """The `c3d` package's reader, for a file's first bytes."""
    import c3d

    class Reader(c3d.Reader):
        def _check_metadata(self) -> None:
            """Real files disagree with themselves, mostly about their analog channels."""

    with warnings.catch_warnings(action="ignore"):
        return Reader(io.BytesIO(start))


def _contents(path: Path) -> _Contents:
    start = read_bytes(path, 2 * 256 * _BLOCK)
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = header_of(start)
            header, points = reader.header, int(reader.header.point_count)
            labels = [s for more in ("", *"23456789") for s in strings(reader, f"POINT:LABELS{more}")]
            first, count = _frame_range(reader)
            return _Contents(
                _PROCESSORS[start[(start[0] - 1) * _BLOCK + 3]],
                labels[:points],
                "".join(strings(reader, "POINT:UNITS")[:1]),
                points,
                float(header.scale_factor or _number(reader, "POINT:SCALE") or -1),
                float(
                    _number(reader, "POINT:RATE")
                    or header.frame_rate
                    or _number(reader, "ROTATION:RATE")
                    or 0
                ),
                first,
                count,
                max(int(header.data_block) - 1, 0) * _BLOCK,
                4 * points + int(header.analog_count),
                strings(reader, "ROTATION:LABELS"),
                {key: _number(reader, f"ROTATION:{key}") for key in ("DATA_START", "RATIO")},
            )
    except Exception:  # the package has no error of its own: any may come of a damaged header
        if start[1:4] == bytes([_KEY, 0, 0]) and len(start) > 2 * _BLOCK:
            raise InputError(_NO_MARKERS) from None
        raise InputError("is no C3D file, or its header is damaged or cut off; export it again") from None


def _number(reader: Any, name: str) -> float | None:
    """Writers leave out the parameters of what a file does not hold."""
    parameter = reader.get(name)
    if parameter is None or len(parameter.bytes) not in (2, 4):
        return None
    value = float(parameter.float_value if len(parameter.bytes) == 4 else parameter.uint16_value)
    return value if np.isfinite(value) else None


def _frame_range(reader: Any) -> tuple[int, int]:
    """The first, and the count. The package takes POINT:FRAMES for the last, which it is only from 1."""
    try:
        first, last = int(reader.first_frame), int(reader.last_frame)
    except (AssertionError, IndexError, ValueError):
        first, last = int(reader.header.first_frame), int(reader.header.last_frame)
    return first, last if first == 0 and last == _number(reader, "POINT:FRAMES") else last - first + 1


def strings(reader: Any, name: str) -> list[str]:
    """From the bytes that are there: the package would allocate whatever the dimensions declare."""
    parameter = reader.get(name)
    if parameter is None or not parameter.dimensions or not (width := parameter.dimensions[0]):
        return []
    data = parameter.bytes
    return [data[i : i + width].decode("latin-1").strip("\0 ") for i in range(0, len(data), width)]


def _tracks(path: Path, contents: _Contents, frames: int, wanted: list[int]) -> np.ndarray:
    from c3d.c3d import DEC_to_IEEE_BYTES

    floats = contents.scale < 0
    dtype = (">" if contents.processor == "mips" else "<") + ("f4" if floats else "i2")
    columns = 4 * np.array(wanted, int)[:, None] + np.arange(4)
    tracks, step = np.empty((frames, len(wanted), 3)), _CHUNK_BYTES // contents.frame_bytes + 1
    with path.open("rb") as file:
        file.seek(contents.data_start)
        for first in range(0, frames if wanted else 0, step):
            count = min(step, frames - first)
            words = np.frombuffer(file.read(count * contents.frame_bytes), dtype).reshape(count, -1)[
                :, columns
            ]
            if floats and contents.processor == "dec":
                words = DEC_to_IEEE_BYTES(words.tobytes()).reshape(words.shape)
            positions = words[..., :3] * (1.0 if floats else contents.scale)
            tracks[first : first + count] = np.where(words[..., 3:] < 0, np.nan, positions)  # a lost marker
    return tracks
