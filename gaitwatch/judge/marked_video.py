"""The clip that `analyze --video` writes: boxes, joints and the running verdict, as H.264 in MP4."""

from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import av
import cv2
import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.figures import overlap
from gaitwatch.gait.samples import DepthMap, Picture
from gaitwatch.nodes.contract.messages import Belief, End, Frame, Outlines, Poses, Skeletons, View
from gaitwatch.nodes.contract.views import pose_view, skeleton_view

_LONG_SIDE = 960
_TICKS_A_SECOND = 1000
_STALE_S = 0.3
_FARTHEST_MM = 8000
_SAME_PERSON = 0.3
_GREY, _GREEN, _AMBER, _RED, _WHITE = (110, 100, 90), (60, 130, 20), (0, 130, 200), (30, 30, 210), (255,) * 3


class VideoWriter:
    """Each frame is drawn when the next one comes, by when all that was made of it is known."""

    def __init__(self, path: Path, posing: bool) -> None:
        self._path, self._draft, self._posing = path, path.with_name(f"{path.name}.part"), posing
        self._file: Any = None
        self._stream: Any = None
        self._time_s: float | None = None
        self._clock_s, self._tick = 0.0, -1
        self._image: np.ndarray | None = None
        self._people: tuple[View, float] | None = None
        self._verdicts: dict[int, Belief] = {}

    def add(self, message: object) -> None:
        if isinstance(message, Belief):
            self._hear(message)
        elif isinstance(message, End):
            self._write()
            self._time_s, self._people, self._verdicts = None, None, {}
        elif isinstance(message, Frame | Outlines | Poses | Skeletons):
            time_s = message.sample.time_s
            if time_s != self._time_s:
                self._write()
                self._clock_s += 0.0 if self._time_s is None else time_s - self._time_s
                self._time_s, self._image = time_s, None
            if isinstance(message, Frame):
                self._image = _colours(message.sample)
                self._posing &= isinstance(message.sample, Picture)
            elif view := self._view(message):
                self._people = view, time_s

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """Only a whole clip replaces a file that was there."""
        try:
            if self._file:
                with self._file:
                    self._file.mux(self._stream.encode(None))
                if failure is None:
                    self._draft.replace(self._path)
        finally:
            self._draft.unlink(missing_ok=True)
        if failure is None and not self._file:
            raise InputError(f"{self._path}: not written, because the input has nothing to draw")

    def _view(self, message: Outlines | Poses | Skeletons) -> View | None:
        if isinstance(message, Skeletons):
            return skeleton_view("", message.sample)
        if isinstance(message, Poses):
            self._posing = True
            return pose_view("", message.sample)
        scene = message.sample
        if self._posing and (self._image is not None or self._people):
            return None
        return View("", scene.width, scene.height, scene.boxes.tolist())

    def _hear(self, belief: Belief) -> None:
        """Outlines and joints are numbered apart, so a track that is not in view is found by its box."""
        track, box = belief.evidence.track, belief.evidence.box
        if self._people and box and track not in (boxes := {b[0]: b[1:] for b in self._people[0].boxes}):
            place = np.multiply(box, 2 * [self._people[0].width, self._people[0].height])
            near = {int(each): overlap(place, np.array(boxes[each])) for each in boxes}
            if belief.evidence.slices and max(near.values(), default=0) > _SAME_PERSON:
                track = max(near, key=near.__getitem__)
        if not (track in self._verdicts and self._verdicts[track].alert):
            self._verdicts[track] = belief

    def _write(self) -> None:
        if self._time_s is None or (self._image is None and not self._people):
            return
        if self._image is None and self._people:
            self._image = np.zeros((self._people[0].height, self._people[0].width, 3), np.uint8)
        assert self._image is not None
        if self._file is None:
            self._open(*self._image.shape[1::-1])
        image = cv2.resize(self._image, self._size)
        if self._people and self._time_s - self._people[1] < _STALE_S:
            _draw(image, self._people[0], self._verdicts)
        frame = av.VideoFrame.from_ndarray(image.astype(np.uint8, copy=False), format="bgr24")
        frame.pts = self._tick = max(self._tick + 1, round(self._clock_s * _TICKS_A_SECOND))
        frame.time_base = Fraction(1, _TICKS_A_SECOND)
        self._file.mux(self._stream.encode(frame))

    def _open(self, width: int, height: int) -> None:
        scale = _LONG_SIDE / max(width, height)
        self._size = 2 * round(width * scale / 2), 2 * round(height * scale / 2)
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._draft.touch()  # FFmpeg's own refusal would not name the file
        self._file = av.open(str(self._draft.absolute()), "w", "mp4", {"movflags": "+faststart"})
        self._stream = stream = self._file.add_stream("libx264", 30, {"preset": "veryfast", "bf": "0"})
        stream.codec_context.width, stream.codec_context.height = self._size
        stream.codec_context.pix_fmt, stream.codec_context.time_base = "yuv420p", Fraction(1, _TICKS_A_SECOND)


def _colours(sample: Picture | DepthMap) -> np.ndarray:
    if isinstance(sample, DepthMap):
        return cv2.cvtColor(
            cv2.convertScaleAbs(sample.depth_mm, alpha=255 / _FARTHEST_MM), cv2.COLOR_GRAY2BGR
        )
    return cv2.cvtColor(sample.yuv if sample.detail is None else sample.detail, cv2.COLOR_YUV2BGR_I420)


def _draw(image: np.ndarray, people: View, verdicts: dict[int, Belief]) -> None:
    scale = np.tile(np.divide(image.shape[1::-1], (people.width, people.height)), 2)
    for bone in people.bones or []:
        x1, y1, x2, y2 = np.multiply(bone, scale).astype(int).tolist()
        cv2.line(image, (x1, y1), (x2, y2), _WHITE, 2, cv2.LINE_AA)
    marks = [
        (np.multiply(box, scale).astype(int).tolist(), *_caption(verdicts.get(int(track))))
        for track, *box in people.boxes
    ]
    for box, _, colour in marks:
        cv2.rectangle(image, box[:2], box[2:], colour, 3)
    for (left, top, *_), text, colour in sorted(marks, key=lambda mark: mark[2] == _RED):
        (width, height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, 0.6, 1)
        x, y = max(min(left, image.shape[1] - width - 8), 0), max(top, height + 10)
        cv2.rectangle(image, (x, y - height - 10), (x + width + 8, y), colour, cv2.FILLED)
        cv2.putText(image, text, (x + 4, y - 6), cv2.FONT_HERSHEY_SIMPLEX, 0.6, _WHITE, 1, cv2.LINE_AA)


def _caption(belief: Belief | None) -> tuple[str, tuple[int, ...]]:
    if belief is None or belief.gait is None:
        return (belief and belief.evidence.reason) or "watching", _GREY
    text = f"{belief.gait.replace('_', ' ')} {belief.probabilities[belief.gait]:.0%}"
    if belief.alert:
        return f"ALERT {text}", _RED
    return text, _GREEN if belief.gait == "normal" else _AMBER
