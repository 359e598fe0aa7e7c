"""Samples in a recording, without loss, so that it replays to the same verdicts.

Each source is a channel. A message is a msgpack list of the wire parts of one `Entry`.
"""

import json
import logging
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import msgpack
import numpy as np

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.contract.readings import Clock, Restart, Sample
from gaitwatch.stream import wire
from gaitwatch.stream.errors import SetupError
from gaitwatch.stream.mcap_files import MAGIC, RecordingWriter, read_about, read_channel

log = logging.getLogger(__name__)

SUFFIX = ".mcap"
FLUSH_S = 1.0
_WHOLE_EVERY_FRAMES = 30  # so that a file which is cut anywhere loses a second or two
_MOST_DRIFT_S = 0.25
"""Between a replay's dates and the recorded ones. A camera's clock gains or loses seconds in a day."""
_SLOWEST_WALL_CLOCK = 0.95
"""Seconds for each of the source's. With fewer, a file was recorded flat out, and it keeps its own pace."""


@dataclass(frozen=True)
class Entry:
    session: str
    sample: Sample
    delta: bool = False
    """The picture is the difference, modulo 256, from the one before: mostly zeros, which compress."""
    detail_delta: bool = False
    """The same for its detail, from the last picture that had one."""


class SampleWriter:
    """`sources` gives each source's camera settings, which a replay needs in order to agree."""

    def __init__(self, path: Path, sources: Mapping[str, CameraSettings]) -> None:
        keys = set(CameraSettings.model_fields)
        settings = {
            name: source.model_dump(mode="json", include=keys, exclude_defaults=True)
            for name, source in sources.items()
        }
        self.file = RecordingWriter(path, {"sources": json.dumps(settings)})
        self._before: dict[tuple[str, str], np.ndarray] = {}
        self._pictures: Counter[str] = Counter()

    def write(self, source: str, session: str, wall_s: float, sample: Sample) -> None:
        entry = Entry(session, sample)
        if isinstance(sample, Picture):
            changes, whole = {}, self._pictures[source] % _WHOLE_EVERY_FRAMES == 0
            self._pictures[source] += 1
            for part in ("yuv", "detail"):
                if whole:
                    self._before.pop((source, part), None)
                if (pixels := getattr(sample, part)) is not None:
                    before, self._before[source, part] = self._before.get((source, part)), pixels
                    if before is not None and before.shape == pixels.shape:
                        changes[part] = pixels - before
            entry = Entry(session, replace(sample, **changes), "yuv" in changes, "detail" in changes)
        self.file.write(source, wall_s, msgpack.packb([bytes(part) for part in wire.encode(entry)]))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.file.close()


def write_recording(path: Path, samples: Iterable[Sample], source: str = "simulated") -> None:
    """One source's samples, starting now."""
    epoch_s = time.time()
    with SampleWriter(Path(path), {source: CameraSettings()}) as writer:
        for sample in samples:
            writer.write(source, "", epoch_s + sample.time_s, sample)


def is_recording(path: Path) -> bool:
    """A file, or a folder of one source's rotated files."""
    if path.is_dir():
        return any(path.glob(f"*{SUFFIX}"))
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.suffix.lower() == SUFFIX or file.read(len(MAGIC)) == MAGIC


def recorded_sources(path: Path) -> dict[str, dict[str, Any]]:
    """The name and camera settings of each source."""
    try:
        return json.loads(read_about(_files(path)[0])["sources"])
    except SetupError as error:
        raise InputError(str(error)) from None
    except (KeyError, ValueError):
        raise InputError(f"{path}: the list of its sources is damaged; record it again") from None


def read_recording(path: Path, channel: str | None = None) -> Iterator[Sample | Clock]:
    names = list(recorded_sources(path))
    if channel not in names and (channel or len(names) != 1):
        raise InputError(f"{path}: holds the sources {', '.join(names)}; set `channel` to one of them")
    session, epoch_s, first = None, 0.0, (0.0, 0.0)
    for file in _files(path):
        for wall_s, entry in _entries(file, channel or names[0]):
            time_s = entry.sample.time_s
            if entry.session != session:
                session, first = entry.session, (wall_s, time_s)
                yield Restart(epoch_s := wall_s - time_s)
            in_real_time = wall_s - first[0] >= _SLOWEST_WALL_CLOCK * (time_s - first[1])
            if in_real_time and abs(wall_s - time_s - epoch_s) > _MOST_DRIFT_S:
                yield Clock(epoch_s := wall_s - time_s)
            yield entry.sample


def first_time_s(file: Path, channel: str) -> float | None:
    """The Unix time of its first sample, if it has one."""
    return next((wall_s for wall_s, _, _ in read_channel(file, channel)), None)


def _entries(file: Path, channel: str) -> Iterator[tuple[float, Entry]]:
    """With whole pictures. After a cut, those up to the next whole one are lost."""
    decoder, before = wire.Decoder([Entry]), dict[str, np.ndarray]()
    lost = kept = 0
    for wall_s, payload, after_cut in read_channel(file, channel):
        if after_cut:
            before.clear()
        try:
            (entry,), _ = decoder.decode(msgpack.unpackb(payload))
            sample = _restored(entry, before)
        except ValueError as error:
            raise InputError(f"{file}: a message cannot be read ({error}); record it again") from None
        lost, kept = lost + (sample is None), kept + (sample is not None)
        if sample is not None:
            yield wall_s, Entry(entry.session, sample)
    if lost and not kept:
        raise InputError(
            f"{file}: holds only changes to a picture that was cut off; cut it from an earlier time"
        )
    if lost:
        log.warning("%s was cut; left out %d frames before the next whole picture", file, lost)


def _restored(entry: Entry, before: dict[str, np.ndarray]) -> Sample | None:
    picture = entry.sample
    if not isinstance(picture, Picture):
        return picture
    for part, is_delta in (("yuv", entry.delta), ("detail", entry.detail_delta)):
        if (pixels := getattr(picture, part)) is not None and (part in before or not is_delta):
            before[part] = pixels + before[part] if is_delta else pixels
    if "yuv" not in before:
        return None
    return replace(
        picture, yuv=before["yuv"], detail=None if picture.detail is None else before.get("detail")
    )


def _files(path: Path) -> list[Path]:
    return sorted(path.glob(f"*{SUFFIX}")) if path.is_dir() else [path]
