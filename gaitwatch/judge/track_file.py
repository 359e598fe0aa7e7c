"""Every person in every frame, in MOTChallenge's text format."""

from pathlib import Path
from typing import Self

import numpy as np

from gaitwatch.gait.figures import box_of
from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.contract.messages import Frame, Outlines, Poses, Sampled

_LONGEST_GUESS_S = 0.2

Boxes = dict[int, np.ndarray]


class TrackWriter:
    """Pose sees about every other frame, and none while all is still; the boxes between are filled in.

    Without pose the boxes are the silhouettes', in which people who touch are one.
    """

    def __init__(self, path: Path, posing: bool) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file, self._posing = path.open("w", encoding="ascii"), posing
        self._count = 0
        self._times_s: list[float] = []
        """Of the frames that are not written yet."""
        self._last_s, self._last = -np.inf, Boxes()
        self._size: tuple[int, int] | None = None
        self._frame_s: float | None = None

    def add(self, message: Sampled) -> None:
        sample = message.sample
        if sample.time_s != self._frame_s:
            self._frame_s = sample.time_s
            self._times_s.append(sample.time_s)
        if isinstance(message, Frame):
            self._posing &= isinstance(sample, Picture)
            self._size = sample.full_size if isinstance(sample, Picture) else None
        elif isinstance(message, Poses):
            people = zip(message.sample.tracks, message.sample.points, strict=True)
            self._write({track: box_of(points) for track, points in people if np.isfinite(points).any()})
            self._posing = True
        elif isinstance(message, Outlines) and not self._posing:
            scene = message.sample
            scale = np.tile(
                np.divide(self._size or (scene.width, scene.height), (scene.width, scene.height)), 2
            )
            self._write({int(row[0]): row[1:] * scale for row in scene.boxes})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._file:
            self._write(self._last)

    def _write(self, boxes: Boxes) -> None:
        for time_s in self._times_s:
            self._count += 1
            span_s = self._times_s[-1] - self._last_s
            share = (time_s - self._last_s) / span_s if 0 < span_s < _LONGEST_GUESS_S else 0.0
            between = {
                track: box + share * (boxes.get(track, box) - box) for track, box in self._last.items()
            }
            for track, box in (boxes if time_s == self._times_s[-1] else between).items():
                left, top, right, bottom = np.clip(box, 0, np.tile(self._size or (np.inf, np.inf), 2))
                if right > left and bottom > top:
                    place = f"{left:.1f},{top:.1f},{right - left:.1f},{bottom - top:.1f}"
                    self._file.write(f"{self._count},{track},{place},1,-1,-1,-1\n")
        self._last_s, self._last, self._times_s = (
            self._times_s[-1] if self._times_s else self._last_s,
            boxes,
            [],
        )
