"""Where a track has gone, frame by frame: enough to tell when a walk begins and ends, and why it failed."""

from collections import Counter
from dataclasses import dataclass, field

from gaitwatch.gait.camera import Flag
from gaitwatch.gait.evidence import Direction
from gaitwatch.gait.walks import reasons

SOLE_MEMORY_S = 0.2
STALL_S = 2.0
UPRIGHT = 1.3
FLAG_REASONS = {int(Flag.CUT_OFF): reasons.CUT_OFF, int(Flag.OCCLUDED): reasons.OCCLUDED}
# In body heights:
SETTING_OFF = 0.05
HEADWAY = 0.012
TURNING_BACK = 0.1
SHORTEST_WALK = 0.2
SHORTEST_CROSSING, PLAIN_CROSSING = 0.8, 1.5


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
        self.sole += (sole - self.sole) * min((time_s - self.seen_s) / SOLE_MEMORY_S, 1)
        self.seen_s, self.height = time_s, height
        moved = (self.sole - self.mark) / height
        if not self.sign and abs(moved) > SETTING_OFF:
            self.sign, self.origin = (1 if moved > 0 else -1), self.mark
        if moved * self.sign > HEADWAY:
            self.mark, self.mark_s = self.sole, time_s

    def has_ended(self, time_s: float) -> bool:
        return (
            self.mark - self.sole
        ) * self.sign > TURNING_BACK * self.height or time_s - self.mark_s > STALL_S

    @property
    def went_far(self) -> bool:
        return abs(self.mark - self.origin) > SHORTEST_WALK * self.height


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
        self.upright += box[3] - box[1] > UPRIGHT * (box[2] - box[0])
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
        if self.sideways > max(SHORTEST_CROSSING, min(abs(nearer), PLAIN_CROSSING)):
            return "across"
        if abs(nearer) < SHORTEST_WALK:
            return "in_place"
        return "toward" if nearer > 0 else "away"
