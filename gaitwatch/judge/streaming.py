"""`gaitwatch.Stream`: judges frames or keypoints that a program already has, as they come."""

import math
import secrets
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import cv2
import numpy as np
from numpy.typing import ArrayLike

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.evidence import Route
from gaitwatch.gait.files.formats.pose_frames import PoseFrames, checked_time
from gaitwatch.gait.samples import Keypoints, Picture
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.acquire.rotation import rotated
from gaitwatch.nodes.acquire.scaling import check_size, picture_from_bgr
from gaitwatch.nodes.acquire.sessions import Sessions
from gaitwatch.nodes.acquire.steady_clock import SteadyClock
from gaitwatch.nodes.acquire.zones import Zones
from gaitwatch.nodes.contract.readings import Reading, Restart
from gaitwatch.nodes.contract.settings.file import load_config
from gaitwatch.stream.node import Outgoing

Record = dict[str, Any]

_ROUTE: Route = "camera"
_EARLIEST_UNIX_S = 1e9
"""The year 2001. A smaller time counts from some other start."""
_TO_BGR = {
    (): cv2.COLOR_GRAY2BGR,
    (1,): cv2.COLOR_GRAY2BGR,
    (3,): cv2.COLOR_RGB2BGR,
    (4,): cv2.COLOR_RGBA2BGR,
}


class Stream:
    """One camera's frames, or one detector's keypoints. Use it from one thread at a time.

    `config` and `model` are files. `source` names the configured source whose settings apply; by default, the
    only one. Bad input raises InputError and changes nothing, so the next frame can still be pushed.
    """

    def __init__(
        self, *, config: Path | str | None = None, model: Path | str | None = None, source: str | None = None
    ) -> None:
        settings = load_config(config, model)
        settings.models.load(_ROUTE)  # so that a bad model is refused now, and not at the first walker
        self._source = Inputs(settings, source).pushed()
        self._chain = Chain(settings)
        self._nodes = self._chain.nodes([self._source])
        self._sessions = Sessions(self._source, secrets.token_hex(8), posing=bool(self._chain.weights))
        self._zones = Zones(self._source) if self._source.watch or self._source.ignore else None
        self._closed = False
        self._unread: list[Record] = []
        self._begin()

    def push_frame(self, rgb: ArrayLike, time_s: float) -> list[Record]:
        """The records that this frame brings: an alert has `finished` false, and a whole walk true.

        `rgb` is uint8, (height, width, 3), and may be reused afterwards. `time_s` is when it was taken.
        """
        self._check(Picture)
        time_s = checked_time(time_s, self._last_s)
        picture = picture_from_bgr(self._elapsed_s(time_s), _bgr(rgb))
        return self._push(rotated(picture, self._source.rotate_deg), time_s)

    def push_keypoints(
        self,
        points: ArrayLike,
        time_s: float,
        *,
        tracks: Sequence[int | str] | np.ndarray | None = None,
        size: tuple[int, int] | None = None,
        names: Sequence[str] | None = None,
    ) -> list[Record]:
        """As `push_frame`, for everyone whom a detector found in a frame. Push empty frames too.

        `points` is (people, points, 2 or 3): x and y in pixels, and perhaps a score from 0 to 1. `tracks` are
        the detector's ids, `size` is the picture's width and height, and `names` says which point is which.
        """
        self._check(Keypoints)
        if self._zones and size is None and not self._source.picture_size:
            raise InputError("the source's zones need the picture's size; give size, or set picture_size")
        keypoints = self._poses.read(points, time_s, tracks, size, names)
        return self._push(replace(keypoints, time_s=self._elapsed_s(keypoints.time_s)), keypoints.time_s)

    def flush(self) -> list[Record]:
        """Ends the walks under way, and gives their records. What is pushed next starts afresh."""
        records = self._judge(self._clock.interrupt()) + self._records(self._sessions.end(last=False))
        records, self._unread = self._unread + records, []
        self._begin()
        return records

    def close(self) -> list[Record]:
        """As `flush`, for the last time. After a `with` block, it gives the walks that were cut short."""
        self._closed = True
        return self.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._unread = self.close()

    def _begin(self) -> None:
        self._clock, self._poses = SteadyClock(), PoseFrames(self._source)
        self._kind: type | None = None
        self._first_s, self._last_s = 0.0, -math.inf

    def _check(self, kind: type) -> None:
        if self._closed:
            raise InputError("the stream is closed; make a new one")
        if self._kind not in (None, kind):
            raise InputError("a stream takes frames or keypoints, and not both; make one for each")

    def _elapsed_s(self, time_s: float) -> float:
        return (time_s - self._first_s) / self._source.slow_motion if self._kind else 0.0

    def _push(self, sample: Picture | Keypoints, time_s: float) -> list[Record]:
        if self._kind is None:
            self._kind, self._first_s = Picture if isinstance(sample, Picture) else Keypoints, time_s
            self._judge([Restart(time_s if time_s > _EARLIEST_UNIX_S else time.time())])
        self._last_s = time_s
        return self._judge(self._clock.push(sample))

    def _judge(self, readings: Iterable[Reading]) -> list[Record]:
        zones = self._zones
        zoned = (zones.applied(each) if zones and isinstance(each, Keypoints) else each for each in readings)
        return self._records(sent for reading in zoned for sent in self._sessions.wrap(reading))

    def _records(self, acquired: Iterable[Outgoing]) -> list[Record]:
        messages = (message for sent in acquired for message in self._nodes.route(*sent))
        return [
            self._chain.numbered(event).record | {"input": None} for event, _ in self._nodes.events(messages)
        ]


def _bgr(rgb: ArrayLike) -> np.ndarray:
    """Always a copy."""
    advice = "give uint8 RGB as (height, width, 3)"
    try:
        image = np.asarray(rgb)
    except (ValueError, TypeError):
        raise InputError(f"the frame is no array; {advice}") from None
    if image.dtype != np.uint8 or image.ndim < 2 or image.shape[2:] not in _TO_BGR:
        raise InputError(f"the frame is {image.dtype} with the shape {image.shape}; {advice}")
    check_size("push_frame", image.shape[1], image.shape[0])
    return cv2.cvtColor(np.ascontiguousarray(image), _TO_BGR[image.shape[2:]])
