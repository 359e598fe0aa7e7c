"""A track is one person as a source follows them. It ends when they have been unseen for a second."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

import numpy as np

from gaitwatch.gait.evidence import Direction, Evidence

GONE_S = 1.0  # a track that is unseen for longer ends; set by eye


class Track(ABC):
    def __init__(self, number: int, walk_numbers: Iterator[int]) -> None:
        self.number = number
        self.seen_s = -np.inf
        self._walk_numbers = walk_numbers

    def is_lost(self, time_s: float) -> bool:
        """A clock that is set back ends a track too."""
        return abs(time_s - self.seen_s) > GONE_S

    @abstractmethod
    def close(self) -> list[Evidence]:
        """The last news."""

    def _unjudged(self, start_s: float, end_s: float, direction: Direction, reason: str) -> Evidence:
        """For someone who passed a camera and made no walk that could be judged."""
        numbers = next(self._walk_numbers), self.number
        return Evidence("camera", *numbers, start_s, end_s, direction, {}, finished=True, reason=reason)


AnyTrack = TypeVar("AnyTrack", bound=Track)


class Tracks(Generic[AnyTrack]):
    """Everyone whom one source sees. Each kind adds a `push`, which takes a sample and gives evidence."""

    def __init__(self) -> None:
        self.in_view: dict[int, AnyTrack] = {}
        self._walk_numbers = itertools.count(1)

    def flush(self) -> list[Evidence]:
        """Ends every track, as at the end of the stream."""
        return self._end_tracks(list(self.in_view))

    def _lost(self, time_s: float) -> list[int]:
        return [key for key, track in self.in_view.items() if track.is_lost(time_s)]

    def _end_tracks(self, keys: Iterable[int]) -> list[Evidence]:
        return [evidence for key in keys for evidence in self.in_view.pop(key).close()]
