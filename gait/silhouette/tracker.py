"""One track a person: gathers the pieces of a broken silhouette, and coasts through an occlusion."""

from dataclasses import dataclass

from gaitwatch.gait.camera import MAX_TRACKS
from gaitwatch.gait.silhouette.boxes import (
    Box,
    area,
    distance,
    foot_point,
    height,
    is_part_of,
    keep_within,
    overlap,
    shift,
    union,
    width,
)
from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P

NOBODY = -1
SHARED = -2


@dataclass(slots=True, eq=False)
class BlobTrack:
    id: int
    box: Box
    born_s: float
    seen_s: float
    """When it last had a silhouette to itself."""
    present_s: float
    """When it was last seen, alone or as part of a group."""
    ground: Box
    """Everywhere that it has stood. A flickering screen soon stops adding to that."""
    span: tuple[float, float]
    """The top and bottom that it lately had, so that a piece lost for a moment is taken back."""
    moved_s: float | None = None
    """When it last gained ground, or came a long way over old ground as someone who paces does."""
    origin: Box | None = None
    """Where its present journey began. A jump is no journey."""
    velocity: tuple[float, float] = (0.0, 0.0)
    occluded: bool = False
    steady_s: float = 0.0
    """How long it has kept its size; halved at each jump."""

    @property
    def confirmed(self) -> bool:
        return self.seen_s - self.born_s >= P.confirm_s

    @property
    def is_person(self) -> bool:
        """Whether it has shown itself to be somebody, and not a piece of somebody else."""
        upright = height(self.box) > P.min_person_aspect * width(self.box)
        return upright and self.moved_s is not None and self.steady_s > P.steady_s

    def is_lost(self, time_s: float, elapsed_s: float) -> bool:
        patience_s = P.patience_s if self.confirmed else 1.5 * elapsed_s
        return time_s - self.present_s > patience_s or time_s - self.seen_s > P.occluded_patience_s

    def is_reportable(self, rows: int) -> bool:
        """Small things count only once they have gone somewhere, which a flickering edge never does."""
        return self.confirmed and (self.moved_s is not None or height(self.box) > P.large_person_share * rows)

    def follow(self, box: Box, time_s: float, elapsed_s: float) -> None:
        size, gain = height(box), 1 / max(P.velocity_memory_s, elapsed_s)
        self.velocity = (
            self.velocity[0] + gain * _shared_shift(box[0] - self.box[0], box[2] - self.box[2]),
            self.velocity[1] + gain * _shared_shift(box[1] - self.box[1], box[3] - self.box[3]),
        )
        jumped = abs(size - height(self.box)) > P.size_jump_heights * size
        self.steady_s = self.steady_s / 2 if jumped else self.steady_s + elapsed_s
        shrink = P.shrink_heights_per_s * size * elapsed_s
        self.span = min(box[1], self.span[0] + shrink), max(box[3], self.span[1] - shrink)
        foot = foot_point(box)
        if self.origin is None or distance(foot, foot_point(self.box)) > P.pacing_heights / 2 * size:
            self.origin = foot
        elif distance(foot, self.origin) > P.pacing_heights * size and self.is_person:
            self.origin, self.moved_s = foot, time_s
        wider = union(self.ground, foot)
        if distance(wider, self.ground) > max(P.min_travel_heights * size, P.min_travel_cells):
            reshaped = abs(width(box) - width(self.box)) > width(box) / 2
            self.ground = wider
            if self.steady_s > P.steady_s / 2 and not reshaped:
                self.moved_s = time_s
        self.box, self.seen_s, self.present_s = box, time_s, time_s


class Tracker:
    def __init__(self) -> None:
        self.tracks: list[BlobTrack] = []
        self._count = 0

    def update(self, blobs: list[list[int]], time_s: float, elapsed_s: float, rows: int) -> list[int]:
        """Move the tracks on to these blobs, largest first. Returns each blob's track, NOBODY or SHARED."""
        self.tracks = [track for track in self.tracks if not track.is_lost(time_s, elapsed_s)]
        boxes: list[Box] = [(left, top, right, bottom) for left, top, right, bottom, _ in blobs]
        owners = [NOBODY] * len(boxes)
        for track in self.tracks:
            track.box = shift(track.box, track.velocity[0] * elapsed_s, track.velocity[1] * elapsed_s)
        found = self._match_blobs(boxes, owners, time_s)
        self._attach_pieces(boxes, owners, found)
        for track in self.tracks:
            if track.id in found:
                track.follow(found[track.id], time_s, elapsed_s)
        self._start_tracks(boxes, owners, time_s, rows)
        return owners

    def _match_blobs(self, boxes: list[Box], owners: list[int], time_s: float) -> dict[int, Box]:
        """Give each track the blob that it overlaps best. A blob claimed twice is a group, or one person."""
        claims: dict[int, list[BlobTrack]] = {}
        for track in self.tracks:
            track.occluded = False
            overlaps = [overlap(track.box, box) / (area(track.box) + area(box)) for box in boxes]
            if overlaps and max(overlaps) > 0:
                claims.setdefault(overlaps.index(max(overlaps)), []).append(track)
        found = {}
        for blob, claimants in claims.items():
            box = boxes[blob]
            if len(claimants) == 1:
                owners[blob], found[claimants[0].id] = claimants[0].id, box
                continue
            largest = max(claimants, key=lambda track: overlap(track.box, box))
            people = [t for t in claimants if t is largest or _is_second_person(t, largest, box)]
            self.tracks = [track for track in self.tracks if track in people or track not in claimants]
            owners[blob] = SHARED
            if len(people) == 1 or _hides_others(largest.box, people, box):
                owners[blob], found[largest.id] = largest.id, box
                people.remove(largest)
            for track in people:
                track.box, track.occluded, track.present_s = keep_within(track.box, box), True, time_s
        return found

    def _attach_pieces(self, boxes: list[Box], owners: list[int], found: dict[int, Box]) -> None:
        """Add loose pieces, such as a head above a shirt the colour of the wall, to their people."""
        by_id, trunks = {track.id: track for track in self.tracks}, dict(found)
        for blob, box in enumerate(boxes):
            owner = owners[blob]
            if owner == SHARED or (owner != NOBODY and by_id[owner].is_person):
                continue
            for larger in dict.fromkeys(owners[:blob]):
                if larger in found and is_part_of(box, trunks[larger], found[larger], by_id[larger].span):
                    owners[blob], found[larger] = larger, union(found[larger], box)
                    if owner != NOBODY:
                        self.tracks.remove(by_id[owner])
                        del found[owner]
                    break

    def _start_tracks(self, boxes: list[Box], owners: list[int], time_s: float, rows: int) -> None:
        for blob, box in enumerate(boxes):
            if owners[blob] != NOBODY or len(self.tracks) >= MAX_TRACKS:
                continue
            if any(overlap(track.box, box) > area(box) / 2 for track in self.tracks if track.occluded):
                owners[blob] = SHARED
                continue
            pieces = [blob]
            for other in range(blob + 1, len(boxes)):
                if owners[other] == NOBODY and is_part_of(boxes[other], boxes[blob], box, (box[1], box[3])):
                    box = union(box, boxes[other])
                    pieces.append(other)
            if height(box) >= P.min_person_share * rows:
                self._count += 1
                new = BlobTrack(self._count, box, time_s, time_s, time_s, foot_point(box), (box[1], box[3]))
                self.tracks.append(new)
                for piece in pieces:
                    owners[piece] = self._count


def _shared_shift(a: float, b: float) -> float:
    """The shift that two opposite edges share: one edge alone is a limb, or a piece gained or lost."""
    return min(a, b, key=abs) if a * b > 0 else 0.0


def _is_second_person(track: BlobTrack, largest: BlobTrack, blob: Box) -> bool:
    """Whether a track that has run into a larger one is a second person, and not a piece of the first."""
    large = height(track.box) > P.min_second_person_heights * height(largest.box)
    return track.is_person and large and overlap(track.box, blob) > area(track.box) / 3


def _hides_others(front: Box, people: list[BlobTrack], blob: Box) -> bool:
    """Whether the blob is one person's own shape, with everyone else wholly inside it."""
    return (
        width(blob) < P.max_width_heights * height(front)
        and distance(front, blob) < P.same_box_heights * height(front)
        and all(t.box is front or height(t.box) < P.max_hidden_heights * height(front) for t in people)
    )
