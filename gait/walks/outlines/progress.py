"""Where a track has gone, frame by frame: enough to tell when a walk begins and ends, and why it failed."""

from collections import Counter
from dataclasses import dataclass, field

from gaitwatch.gait.camera import Flag
from gaitwatch.gait.evidence import Direction
from gaitwatch.gait.walks import reasons
from gaitwatch.gait.walks.outlines.parameters import OUTLINE as P

FLAG_REASONS = {int(Flag.CUT_OFF): reasons.CUT_OFF, int(Flag.OCCLUDED): reasons.OCCLUDED}


@dataclass(slots=True)
class FootProgress:
    """Follows the lower foot, which moves down the picture as its owner nears the camera."""

    sole: float
    mark: float
    """The farthest that it has got in a walk, or else where it last stood."""
    mark_s: float
    seen_s: float
    height: float
    origin: float = 0.0
    sign: int = 0
    """1 toward the camera, -1 away, 0 between walks."""

    def follow(self, time_s: float, sole: float, height: float) -> None:
        self.sole += (sole - self.sole) * min((time_s - self.seen_s) / P.sole_smoothing_s, 1)
        self.seen_s, self.height = time_s, height
        moved = (self.sole - self.mark) / height
        if not self.sign and abs(moved) > P.start_heights:
            self.sign, self.origin = (1 if moved > 0 else -1), self.mark
        if moved * self.sign > P.min_progress_heights:
            self.mark, self.mark_s = self.sole, time_s

    def has_ended(self, time_s: float) -> bool:
        turned_back = (self.mark - self.sole) * self.sign > P.turn_back_heights * self.height
        return turned_back or time_s - self.mark_s > P.stall_s

    @property
    def went_far(self) -> bool:
        return abs(self.mark - self.origin) > P.min_walk_heights * self.height


@dataclass(slots=True)
class BoxSummary:
    """A track's boxes over some time, whether or not they had an outline."""

    start_s: float
    first: list[int]
    last: list[int]
    frames: int = 0
    upright: int = 0
    glitches: int = 0
    flagged: Counter[str] = field(default_factory=Counter)

    def add(self, box: list[int], flag: int) -> None:
        self.last = box
        self.frames += 1
        self.upright += box[3] - box[1] > P.min_person_aspect * (box[2] - box[0])
        if flag:
            self.flagged[FLAG_REASONS[flag]] += 1

    @property
    def is_person(self) -> bool:
        """Cars are not upright, and specks of noise do not keep their size."""
        return self.upright > self.frames / 2 and self.glitches < self.frames / 8

    @property
    def rejection(self) -> str | None:
        return self.flagged.most_common(1)[0][0] if self.flagged.total() > self.frames / 4 else None

    @property
    def sideways(self) -> float:
        """How far it has gone across the picture, in body heights."""
        return abs(self.last[0] + self.last[2] - self.first[0] - self.first[2]) / 2 / self._size

    @property
    def _size(self) -> int:
        return max(self.first[3] - self.first[1], self.last[3] - self.last[1], 1)

    @property
    def direction(self) -> Direction:
        """By the bottom edge and the width, since either may be all that the frame leaves free to change."""
        first, last = self.first, self.last
        nearer = (last[3] - first[3] + 2 * (last[2] - last[0] - first[2] + first[0])) / self._size
        if self.sideways > max(P.min_crossing_heights, min(abs(nearer), P.sure_crossing_heights)):
            return "across"
        if abs(nearer) < P.min_walk_heights:
            return "in_place"
        return "toward" if nearer > 0 else "away"
