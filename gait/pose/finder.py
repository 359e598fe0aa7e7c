"""Finds people who have no track: at proposals from foreground and motion, and with the detector."""

import math
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from gaitwatch.gait.camera import CAMERA_MOVED, MAX_TRACKS, WATCHING, Polygon
from gaitwatch.gait.figures import box_of, is_upright
from gaitwatch.gait.pose.estimator import Body, PoseEstimator
from gaitwatch.gait.pose.false_proposals import is_likely_false
from gaitwatch.gait.pose.model import CROP_RADII, Circle
from gaitwatch.gait.pose.parameters import FINDER
from gaitwatch.gait.pose.proposals import ProposalMap
from gaitwatch.gait.pose.track_set import TrackSet
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.zones import encloses

Tile = tuple[float, float, float]
"""The centre and the side of a square for the detector."""
_NEAR_TILE = 1.15
_FAR_TILE = 0.6  # sides, over the picture's shorter one


class Finder:
    def __init__(self, estimator: PoseEstimator, width: int, height: int, ignore: list[Polygon]) -> None:
        self.map = ProposalMap(width, height)
        self._estimator, self._ignore = estimator, ignore
        self._near, self._far = _tiles(width, height, _NEAR_TILE), _tiles(width, height, _FAR_TILE)
        self._unswept = list(self._near)
        self._crowd_swept = False
        self._budget, self._misses = FINDER.max_saved, 0.0
        self._since_sweep_s, self._since_unlikely_s = 0.0, 0.0

    def find(self, picture: Picture, tracks: TrackSet, elapsed_s: float, state: str) -> Iterator[Body]:
        """The caller gives each body a track before it asks for the next."""
        wide = any(track.height < FINDER.wide_view_share * picture.height for track in tracks)
        company = FINDER.max_company if wide else min(len(tracks), FINDER.max_company)
        self._refill(max(company, 1), elapsed_s)
        if len(tracks) == 1 and not tracks[0].lost:  # where a lone walker was is motion too, and nobody else
            self.map.claim(tracks[0].key_box)
        proposals = self.map.proposals(track.box for track in tracks if not track.lost)
        for _ in range(FINDER.max_per_frame):
            if self._budget < 1 or not (circle := next(proposals, None)):
                break
            if self._is_worth_a_look(circle, tracks) and (body := self._try(picture, circle, tracks)):
                yield body
            else:
                self._budget, self._misses = self._budget - 1, self._misses + 1
        for tile in self._due_tiles(company, state):
            for circle in self._estimator.detect(picture, *tile):
                known = any(_holds(track.box, circle) for track in tracks)
                in_picture = _holds((0, 0, picture.width, picture.height), circle)
                if in_picture and not known and (body := self._try(picture, circle, tracks)):
                    yield body

    def _refill(self, company: int, elapsed_s: float) -> None:
        rate = FINDER.searches_per_s / (1 + self._misses / FINDER.halving_misses)
        self._budget += company * max(rate, FINDER.min_searches_per_s) * elapsed_s
        self._budget = min(self._budget, company * FINDER.max_saved)
        self._misses *= 0.5 ** (elapsed_s / FINDER.miss_half_life_s)
        self._since_sweep_s += elapsed_s
        self._since_unlikely_s += elapsed_s

    def _due_tiles(self, company: int, state: str) -> list[Tile]:
        """The detector finds what proposals miss: those who were there at first, or a moving view."""
        blind = state == CAMERA_MOVED or (state != WATCHING and not company and self._misses >= 1)
        if company > 1 and not self._crowd_swept:
            self._unswept, self._crowd_swept = [*self._unswept, *self._far], True
        elif blind and not self._unswept and self._since_sweep_s > FINDER.sweep_every_s:
            self._unswept, self._since_sweep_s = list(self._near), 0.0
        due, self._unswept = self._unswept[: FINDER.max_per_frame], self._unswept[FINDER.max_per_frame :]
        return due

    def _is_worth_a_look(self, circle: Circle, tracks: TrackSet) -> bool:
        if not is_likely_false(circle, self.map.blob_px(circle), tracks):
            return True
        if due := self._since_unlikely_s > FINDER.unlikely_every_s:
            self._since_unlikely_s = 0.0
        return due

    def _try(self, picture: Picture, circle: Circle, tracks: TrackSet) -> Body | None:
        place = circle.x / picture.width, circle.y / picture.height
        if len(tracks) >= MAX_TRACKS or any(encloses(polygon, place) for polygon in self._ignore):
            return None
        body = self._estimator.estimate(picture, circle, tracks.neighbours())
        too_small = CROP_RADII * body.circle.radius < FINDER.smallest_px
        if body.presence < FINDER.promising_presence or too_small or tracks.owner(body):
            return None
        off_centre = math.dist(astuple(body.circle), astuple(circle)) > FINDER.centred_radii * circle.radius
        if off_centre:
            body = self._estimator.estimate(picture, body.circle, tracks.neighbours())
        likely = body.presence > FINDER.min_presence and body.confidence > FINDER.min_confidence
        if not (likely and is_upright(body.points)) or tracks.owner(body) or tracks.is_part_of_someone(body):
            return None
        box = box_of(body.points)
        if box[3] - box[1] < self.map.sizes.least(np.array(box[3]), (t.box for t in tracks if not t.lost)):
            return None  # luggage, or a reflection
        self.map.claim(box)
        self._misses, self._budget = 0, self._budget + FINDER.reward
        return body


def _tiles(width: int, height: int, share: float) -> list[Tile]:
    """They overlap by at least three tenths."""
    side = share * min(width, height)
    xs, ys = (
        np.linspace(side / 2, length - side / 2, math.ceil((length - side) / (0.7 * side)) + 1)
        if length > side
        else [length / 2]
        for length in (width, height)
    )
    return [(float(x), float(y), side) for y in ys for x in xs]


def _holds(box: np.ndarray | tuple[int, ...], circle: Circle) -> bool:
    return bool(box[0] < circle.x < box[2] and box[1] < circle.y < box[3])
