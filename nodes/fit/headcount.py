"""Whether a walker had the view to themselves. People outside a source's `watch` zone do not count."""

from collections import Counter

from gaitwatch.gait.camera import Flag, Scene
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.samples import Bodies, Keypoints

_CLEAR_S = 3.0  # someone who left the view this long before a walk may still be in the next camera's
_FLICKER_S = 0.3  # a figure that lasts no longer may be a shadow, or a piece of the walker's own outline
_REMEMBERED_TRACKS = 256


class Headcount:
    """Of one session. Outlines and joints are tracked apart, and each may show one person."""

    def __init__(self) -> None:
        self._seen: dict[tuple[type, int], tuple[float, float]] = {}
        """When each track was first and last in view, the latest last."""

    def add(self, sample: object) -> None:
        if isinstance(sample, Scene):
            tracks = sample.boxes[sample.flags & Flag.UNWATCHED == 0, 0].tolist()
        elif isinstance(sample, Keypoints):
            tracks = [*sample.tracks, *sample.waiting]
        elif isinstance(sample, Bodies):
            tracks = sample.tracks
        else:
            return
        for key in ((type(sample), int(track)) for track in tracks):
            self._seen[key] = self._seen.pop(key, (sample.time_s,))[0], sample.time_s
        while len(self._seen) > _REMEMBERED_TRACKS:
            del self._seen[next(iter(self._seen))]

    def was_alone(self, walk: Evidence) -> bool:
        """One person whose track was lost and begun again counts as two."""
        people = Counter(
            kind
            for (kind, _), (first_s, last_s) in self._seen.items()
            if last_s - first_s > _FLICKER_S and first_s <= walk.end_s and last_s >= walk.start_s - _CLEAR_S
        )
        return max(people.values(), default=0) <= 1
