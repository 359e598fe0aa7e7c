"""One track a person: gathers the pieces of a broken silhouette, and coasts through an occlusion."""

from dataclasses import dataclass

from gait.camera import MAX_TRACKS

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in cells."""

NOBODY = -1
SHARED = -2
CONFIRM_S = 0.1
STEADY_S = 0.5
LOST_S = 0.7
LONGEST_OCCLUSION_S = 4.0
VELOCITY_MEMORY_S = 0.5
SMALLEST_PERSON = 0.08
"""Of the picture's height."""
UPRIGHT = 1.5
ARM_REACH = 0.07
SHRINKING_PER_S = 0.5
JUMP = 0.2
TRAVEL = 0.03
"""Of a track's height: a jump in size, and how much new ground counts as having moved."""
WIDEST_PERSON = 0.6
WIDEST_GAP = 0.3


@dataclass(slots=True, eq=False)
class Track:
    id: int
    box: Box
    born_s: float
    seen_s: float
    """When it last had a silhouette to itself."""
    present_s: float
    """When it was last seen, alone or as part of a group."""
    range: Box
    """Everywhere that it has stood. A flickering screen soon stops adding to that."""
    span: tuple[float, float]
    """The top and bottom that it lately had, so that a piece lost for a moment is taken back."""
    moved_s: float | None = None
    velocity: tuple[float, float] = (0.0, 0.0)
    occluded: bool = False
    steady_s: float = 0.0
    """How long it has kept its size; halved at each jump."""

    @property
    def confirmed(self) -> bool:
        return self.seen_s - self.born_s >= CONFIRM_S

    @property
    def is_person(self) -> bool:
        """Whether it has shown itself to be somebody, and not a piece of somebody else."""
        left, top, right, bottom = self.box
        return (
            self.moved_s is not None and self.steady_s > STEADY_S and bottom - top > UPRIGHT * (right - left)
        )


class Tracker:
    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._count = 0

    def update(self, blobs: list[list[int]], time_s: float, elapsed_s: float, rows: int) -> list[int]:
        """Move the tracks on to these blobs, largest first. Returns each blob's track, NOBODY or SHARED."""
        self.tracks = [
            track
            for track in self.tracks
            if time_s - track.present_s <= (LOST_S if track.confirmed else elapsed_s * 1.5)
            and time_s - track.seen_s <= LONGEST_OCCLUSION_S
        ]
        boxes: list[Box] = [(left, top, right, bottom) for left, top, right, bottom, _ in blobs]
        owners = [NOBODY] * len(boxes)
        for track in self.tracks:
            track.box = _shift(track.box, track.velocity[0] * elapsed_s, track.velocity[1] * elapsed_s)
        found = self._claim(boxes, owners, time_s)
        self._gather(boxes, owners, found)
        for track in self.tracks:
            if track.id in found:
                _follow(track, found[track.id], time_s, elapsed_s)
        self._start_tracks(boxes, owners, time_s, rows)
        return owners

    def _claim(self, boxes: list[Box], owners: list[int], time_s: float) -> dict[int, Box]:
        """Give each track the blob that it overlaps best. A blob claimed twice is a group, or one person."""
        claims: dict[int, list[Track]] = {}
        for track in self.tracks:
            track.occluded = False
            overlaps = [_overlap(track.box, box) / (_area(track.box) + _area(box)) for box in boxes]
            if overlaps and max(overlaps) > 0:
                claims.setdefault(overlaps.index(max(overlaps)), []).append(track)
        found = {}
        for blob, rivals in claims.items():
            box = boxes[blob]
            largest = max(rivals, key=lambda track: _overlap(track.box, box))
            people = [track for track in rivals if track is largest or _is_another(track, largest, box)]
            self.tracks = [track for track in self.tracks if track in people or track not in rivals]
            owners[blob] = SHARED
            if len(people) == 1 or _hides(largest.box, people, box):
                owners[blob], found[largest.id] = largest.id, box
                people.remove(largest)
            for track in people:
                track.box, track.occluded, track.present_s = _keep_within(track.box, box), True, time_s
        return found

    def _gather(self, boxes: list[Box], owners: list[int], found: dict[int, Box]) -> None:
        """Add loose pieces, such as a head above a shirt the colour of the wall, to their people."""
        by_id, trunks = {track.id: track for track in self.tracks}, dict(found)
        for blob, box in enumerate(boxes):
            owner = owners[blob]
            if owner == SHARED or (owner != NOBODY and by_id[owner].is_person):
                continue
            for larger in dict.fromkeys(owners[:blob]):
                if larger in found and _belongs(box, trunks[larger], found[larger], by_id[larger].span):
                    owners[blob], found[larger] = larger, _union(found[larger], box)
                    if owner != NOBODY:
                        self.tracks.remove(by_id[owner])
                        del found[owner]
                    break

    def _start_tracks(self, boxes: list[Box], owners: list[int], time_s: float, rows: int) -> None:
        for blob, box in enumerate(boxes):
            if owners[blob] != NOBODY or len(self.tracks) >= MAX_TRACKS:
                continue
            if any(_overlap(track.box, box) > _area(box) / 2 for track in self.tracks if track.occluded):
                owners[blob] = SHARED
                continue
            pieces = [blob]
            for other in range(blob + 1, len(boxes)):
                if owners[other] == NOBODY and _belongs(boxes[other], boxes[blob], box, (box[1], box[3])):
                    box = _union(box, boxes[other])
                    pieces.append(other)
            if box[3] - box[1] >= SMALLEST_PERSON * rows:
                self._count += 1
                self.tracks.append(
                    Track(
                        self._count, box, time_s, time_s, time_s, range=_footing(box), span=(box[1], box[3])
                    )
                )
                for piece in pieces:
                    owners[piece] = self._count


def _follow(track: Track, box: Box, time_s: float, elapsed_s: float) -> None:
    height = box[3] - box[1]
    if elapsed_s > 0:
        gain = 1 / max(VELOCITY_MEMORY_S, elapsed_s)
        track.velocity = (
            track.velocity[0] + gain * _common(box[0] - track.box[0], box[2] - track.box[2]),
            track.velocity[1] + gain * _common(box[1] - track.box[1], box[3] - track.box[3]),
        )
    jumped = abs(height - (track.box[3] - track.box[1])) > JUMP * height
    track.steady_s = track.steady_s / 2 if jumped else track.steady_s + elapsed_s
    shrink = SHRINKING_PER_S * height * elapsed_s
    track.span = min(box[1], track.span[0] + shrink), max(box[3], track.span[1] - shrink)
    wider = _union(track.range, _footing(box))
    if max(abs(a - b) for a, b in zip(wider, track.range, strict=True)) > TRAVEL * height:
        track.range = wider
        if track.steady_s > STEADY_S / 2:
            track.moved_s = time_s
    track.box, track.seen_s, track.present_s = box, time_s, time_s


def _footing(box: Box) -> Box:
    """The middle of the bottom edge, as a box of no size."""
    middle = (box[0] + box[2]) / 2
    return middle, box[3], middle, box[3]


def _common(a: float, b: float) -> float:
    """The shift that two opposite edges share: one edge alone is a limb, or a piece gained or lost."""
    return min(a, b, key=abs) if a * b > 0 else 0.0


def _is_another(track: Track, largest: Track, blob: Box) -> bool:
    """Whether a track that has run into a larger one is a second person, and not a piece of the first."""
    return (
        track.is_person
        and track.box[3] - track.box[1] > 0.45 * (largest.box[3] - largest.box[1])
        and _overlap(track.box, blob) > _area(track.box) / 3
    )


def _hides(front: Box, people: list[Track], blob: Box) -> bool:
    """Whether the blob is one person's own shape, with everyone else wholly inside it."""
    height = front[3] - front[1]
    return (
        blob[2] - blob[0] < 0.45 * height
        and all(abs(a - b) < 0.1 * height for a, b in zip(front, blob, strict=True))
        and all(track.box is front or track.box[3] - track.box[1] < 0.75 * height for track in people)
    )


def _belongs(piece: Box, trunk: Box, body: Box, span: tuple[float, float]) -> bool:
    """`trunk` is the person's largest piece, and `body` all that has been gathered so far."""
    top, bottom = min(body[1], span[0]), max(body[3], span[1])
    reach = ARM_REACH * (bottom - top)
    near = trunk[0] - reach, top, trunk[2] + reach, bottom
    return _overlap(piece, near) > 0.6 * _area(piece) or _is_stacked(piece, body)


def _is_stacked(piece: Box, body: Box) -> bool:
    """Whether one lies just above the other, and together they are shaped like one person."""
    whole = _union(piece, body)
    height, width = whole[3] - whole[1], whole[2] - whole[0]
    shared_width = min(piece[2], body[2]) - max(piece[0], body[0])
    gap = max(piece[1], body[1]) - min(piece[3], body[3])
    return (
        piece[2] - piece[0] < 0.5 * height
        and shared_width > 0.6 * min(piece[2] - piece[0], body[2] - body[0])
        and width > height / 6
        and (gap < 0 or piece[2] - piece[0] > (body[2] - body[0]) / 5)
        and gap < 2.5 * (piece[3] - piece[1])
        and gap < (WIDEST_GAP if piece[1] < body[1] else WIDEST_GAP / 6) * height
    )


def _keep_within(box: Box, group: Box) -> Box:
    def nudge(low: int, high: int) -> float:
        return max(group[low] - box[low], 0) + min(group[high] - box[high], 0)

    return _shift(box, nudge(0, 2), nudge(1, 3))


def _shift(box: Box, dx: float, dy: float) -> Box:
    return box[0] + dx, box[1] + dy, box[2] + dx, box[3] + dy


def _union(a: Box, b: Box) -> Box:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


def _area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def _overlap(a: Box, b: Box) -> float:
    width = min(a[2], b[2]) - max(a[0], b[0])
    return width * max(min(a[3], b[3]) - max(a[1], b[1]), 0) if width > 0 else 0.0
