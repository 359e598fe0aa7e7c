"""Whose outline each silhouette is, by the people whom pose has found in it."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.evidence import Box
from gaitwatch.gait.figures import as_fractions, share_inside
from gaitwatch.gait.walks.fusion.parameters import FUSION as P
from gaitwatch.gait.walks.keypoints.track import KeypointTrack


@dataclass
class Blob:
    box: Box
    seen_s: float
    owner: KeypointTrack | None = None
    _occupancy: deque[tuple[float, bool]] = field(default_factory=deque)
    _handed_over_s: float = -np.inf

    @property
    def is_shared(self) -> bool:
        """Whether its last stride may be partly someone else's."""
        shared = sum(flag for _, flag in self._occupancy) > P.max_shared_share * len(self._occupancy)
        return shared or self.seen_s - self._handed_over_s < P.stride_s

    def assign(self, people: list[KeypointTrack]) -> None:
        self._occupancy.append((self.seen_s, len(people) > 1))
        while self._occupancy[0][0] < self.seen_s - P.stride_s:
            self._occupancy.popleft()
        if people and self.owner not in people:
            if self.owner and self.owner.person != people[0].person:
                self._handed_over_s = self.seen_s
            self.owner = people[0]


class Blobs(dict[int, Blob]):
    def associate(
        self, scene: Scene, people: Collection[KeypointTrack], size: tuple[int, int] | None
    ) -> None:
        """`size` is that of the picture in which the people were found, or None if they are not current."""
        boxes = [(posed, np.array(as_fractions(posed.box, size))) for posed in people] if size else []
        for track, *edges in scene.boxes.tolist():
            box = as_fractions(edges, (scene.width, scene.height))
            blob = self.setdefault(track, Blob(box, scene.time_s))
            blob.box, blob.seen_s = box, scene.time_s
            if size:
                blob.assign([person for person, own in boxes if _overlap(own, np.array(box))])

    def forget(self, time_s: float) -> None:
        for track in [track for track, blob in self.items() if abs(time_s - blob.seen_s) > P.forget_blob_s]:
            del self[track]


def _overlap(a: np.ndarray, b: np.ndarray) -> bool:
    return max(share_inside(a, b), share_inside(b, a)) > P.min_overlap_share
