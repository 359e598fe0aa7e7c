"""Everyone in one camera's view: finds them, follows them, and spends the network on those who walk.

A landmark model follows the body at the centre of its crop, so there are no detections to assign. What must
be caught is its sliding onto a neighbour. Nothing of anyone's looks is kept beyond the last frame.
"""

import itertools
from collections.abc import Collection

import cv2
import numpy as np

from gaitwatch.gait.camera import MAX_TRACKS, WATCHING, CameraSettings
from gaitwatch.gait.figures import LEAST_SCORE, SURE_SCORE, box_of, is_upright, share_inside, trunk_box
from gaitwatch.gait.joints import ANKLES, KEYPOINTS
from gaitwatch.gait.pose.blazepose import HEIGHT_RADII, BlazePose, Body, Circle
from gaitwatch.gait.pose.crowd import Crowd
from gaitwatch.gait.pose.scraps import is_scrap
from gaitwatch.gait.pose.search import SMALLEST_PX, Search, tiles
from gaitwatch.gait.pose.track import Track
from gaitwatch.gait.samples import Glimpse, Keypoints

_FOLLOWING, _FINDING, _PROMISING = 0.5, 0.8, 0.1
"""The presence that keeps a track, that starts one, and that earns a second look."""
_SMALL_PX, _SMALL_ODDS = 80, 3.0
_LEAST_CLARITY, _SURE_FOOTING = 0.33, 0.45
_GLANCE_S = 0.45
"""Between looks at someone who stands, is settled, or for whom there is no time."""
_RETRY_S = 0.12
_UNCONFIRMED_S, _LOST_S, _HIDDEN_S, _SHOWN_LOST_S = 0.3, 0.8, 2.5, 0.2
_TOUCHED, _CONFUSED = 0.08, 0.3
_DOUBTFUL_SCORE = (LEAST_SCORE + SURE_SCORE) / 2
_DOUBLED_S = 0.4
_BACKING = 0.2
"""The share of a lost track's box that must be foreground or motion, for them to be taken as still there."""
_LONGEST_FRAME_S = 0.5
_SEARCHES_PER_S, _FEWEST_SEARCHES_PER_S, _HALVED_BY_MISSES = 12.0, 2.0, 4
_MOST_SAVED, _MOST_A_FRAME, _REWARD, _BUSIEST = 10.0, 5, 5, 4
_SWEEP_EVERY_S, _SCRAP_EVERY_S, _FORGIVEN_S = 1.0, 1.0, 3.0


class People:
    def __init__(self, network: BlazePose, settings: CameraSettings) -> None:
        self._network, self._settings = network, settings
        self._numbers = itertools.count(1)
        self._crowd = Crowd()
        self._grey = np.zeros((0, 0), np.uint8)
        self._time_s = self._clock_s = 0.0
        """The source's time, and a clock that stops while the picture does."""
        self.wanting: list[int] = []
        """The tracks that walk, and so could use a look at every frame: those seen best first."""

    def push(self, glimpse: Glimpse, resting: Collection[int] = ()) -> Keypoints:
        """The tracks in `resting` get only a glance now and then, and no evidence."""
        rgb = cv2.cvtColor(glimpse.yuv, cv2.COLOR_YUV2RGB_I420)
        before, self._grey = self._grey, glimpse.yuv[: len(rgb)].copy()
        elapsed_s, self._time_s = min(max(glimpse.time_s - self._time_s, 0), _LONGEST_FRAME_S), glimpse.time_s
        self._clock_s += elapsed_s
        if before.shape != self._grey.shape:
            self._start_afresh(rgb.shape[1], rgb.shape[0])
        self._search.see(self._grey, glimpse.mask if glimpse.state == WATCHING else None, elapsed_s)
        for track in self._crowd:
            track.backed = self._search.cover(trunk_box(track.points)) > _BACKING
            clear = (track.backed or not track.lost) and not self._crowd.is_behind_someone(track)
            track.carry(before, self._grey, self._clock_s, elapsed_s, clear)
            track.doubled_s = track.doubled_s + elapsed_s if self._crowd.is_a_double(track) else 0.0
        self._follow(rgb, resting)
        self._crowd = Crowd(filter(self._may_be_there, self._crowd))
        self._find(rgb, elapsed_s, room_known=glimpse.state == WATCHING)
        return self._describe(glimpse, resting)

    def _start_afresh(self, width: int, height: int) -> None:
        self._crowd, self._search = Crowd(), Search(width, height)
        self._picture = np.array([0, 0, width, height])
        self._tiles = tiles(width, height)
        self._unswept, self._swept_s = list(self._tiles), self._clock_s
        self._allowance, self._misses = _MOST_SAVED, 0.0
        self._sized_s = self._scrap_s = 0.0

    def _follow(self, rgb: np.ndarray, resting: Collection[int]) -> None:
        now_s, found = self._clock_s, []
        for track in self._crowd:
            idle = (track.id in resting or track.stands(now_s)) and not self._crowd.is_near_someone(track)
            if now_s - track.looked_s >= (_RETRY_S if track.lost else _GLANCE_S if idle else 0):
                body = self._look(rgb, track.circle, track)
                found.append((track.surprise(body, now_s), track, body))
        for _, track, _ in found:
            track.looked_s = now_s
        # Where two tracks find one body, it is the one's that expected it there.
        for surprise, track, body in sorted(found, key=lambda each: (not each[1].confirmed, each[0])):
            sound = _presence(body) > _FOLLOWING and is_upright(body.points)
            if sound and surprise <= 1 and not self._crowd.owner(body, besides=track):
                track.follow(body, now_s)

    def _look(self, rgb: np.ndarray, circle: Circle, track: Track | None = None) -> Body:
        if track and track.doubled_s:  # so that it may find its twin's body, and give way
            return self._network.look(rgb, circle)
        others = [t.points for t in self._crowd if t is not track and not t.lost and not t.doubled_s]
        return self._network.look(rgb, circle, others, track.points if track else None)

    def _may_be_there(self, track: Track) -> bool:
        unseen_s = self._clock_s - track.seen_s
        if track.doubled_s > _DOUBLED_S:
            return False
        if not track.lost:
            return track.clarity > 0.8 * _LEAST_CLARITY or self._crowd.is_behind_someone(track)
        if not track.confirmed:
            return unseen_s < _UNCONFIRMED_S
        inside = share_inside(track.box, self._picture) > 0.5
        return inside and unseen_s < (_HIDDEN_S if self._is_likely_hidden(track) else _LOST_S)

    def _is_likely_hidden(self, track: Track) -> bool:
        return track.backed or self._crowd.is_behind_someone(track)

    def _find(self, rgb: np.ndarray, elapsed_s: float, room_known: bool) -> None:
        """Searches that find nobody use up an allowance, so that traffic or a screen costs little.

        It grows with the crowd, since people come in company.
        """
        busy = min(max(len(self._crowd), 1), _BUSIEST)
        rate = max(_SEARCHES_PER_S / (1 + self._misses / _HALVED_BY_MISSES), _FEWEST_SEARCHES_PER_S)
        self._allowance = min(self._allowance + busy * rate * elapsed_s, busy * _MOST_SAVED)
        self._misses *= 0.5 ** (elapsed_s / _FORGIVEN_S)
        if not (room_known or self._unswept) and self._clock_s - self._swept_s > _SWEEP_EVERY_S:
            self._unswept, self._swept_s = (
                [t for t in self._tiles if t[2] == self._tiles[0][2]],
                self._clock_s,
            )
        candidates = self._search.candidates(track.box for track in self._crowd if not track.lost)
        for _ in range(_MOST_A_FRAME):
            if self._allowance < 1 or not (circle := next(candidates, None)):
                break
            if not (self._is_worth_a_look(circle) and self._try(rgb, circle)):
                self._allowance, self._misses = self._allowance - 1, self._misses + 1
        if self._unswept:
            for circle in self._network.propose(rgb, *self._unswept.pop(0)):
                if not any(_holds(track.box, circle) for track in self._crowd):
                    self._try(rgb, circle)

    def _is_worth_a_look(self, circle: Circle) -> bool:
        """Even a scrap is now and then: it may be a child, or one of many abreast."""
        if not is_scrap(circle, self._search.blob_px(circle), self._crowd):
            return True
        if due := self._clock_s - self._scrap_s > _SCRAP_EVERY_S:
            self._scrap_s = self._clock_s
        return due

    def _try(self, rgb: np.ndarray, circle: Circle) -> bool:
        if len(self._crowd) >= MAX_TRACKS or not self._is_heeded(circle):
            return False
        body = self._look(rgb, circle)
        if _presence(body) < _PROMISING or self._crowd.owner(body) or body.circle.radius < SMALLEST_PX / 2.5:
            return False
        body = self._look(rgb, body.circle)
        likely = _presence(body) > _FINDING and body.clarity > _LEAST_CLARITY and is_upright(body.points)
        if not likely or self._crowd.owner(body) or self._crowd.is_part_of_someone(body):
            return False
        box = box_of(body.points)
        if box[3] - box[1] < self._search.sizes.least(
            np.array(box[3]), (t.box for t in self._crowd if not t.lost)
        ):
            return False  # luggage, or a reflection
        lost = [track for track in self._crowd if track.lost and track.surprise(body, self._clock_s) <= 1]
        if len(lost) == 1:
            track = lost[0]
            track.follow(body, self._clock_s)
        else:  # with two who might be this person, it is safer that neither is
            track = Track(body, self._clock_s)
            self._crowd.append(track)
        self._search.explain(track.box)
        self._misses, self._allowance = 0, self._allowance + _REWARD
        return True

    def _is_heeded(self, circle: Circle) -> bool:
        place = circle.x / self._picture[2], circle.y / self._picture[3]
        return not any(_encloses(polygon, place) for polygon in self._settings.ignore)

    def _is_watched(self, track: Track) -> bool:
        feet = np.clip(track.points[ANKLES, :2].mean(axis=0) / self._picture[2:], 0, 1)
        return not self._settings.watch or any(_encloses(polygon, feet) for polygon in self._settings.watch)

    def _is_shown(self, track: Track) -> bool:
        """Something that never moves, and is of the wrong size for its place, is a poster or a reflection."""
        if not track.confirmed or not self._is_watched(track) or (track.doubled_s and not track.id):
            return False
        if not track.has_moved and not self._search.sizes.allows(track.box[3], track.height):
            return False
        return not track.lost or self._is_likely_hidden(track) or self._clock_s - track.seen_s < _SHOWN_LOST_S

    def _describe(self, glimpse: Glimpse, resting: Collection[int]) -> Keypoints:
        now_s, shown = self._clock_s, list(filter(self._is_shown, self._crowd))
        points = np.array([track.points for track in shown], np.float32).reshape(-1, len(KEYPOINTS), 3)
        for row, track in zip(points, shown, strict=True):
            track.id = track.id or next(self._numbers)
            confusion = self._crowd.confusion(track)
            if track.seen_s < now_s or track.id in resting or confusion > _CONFUSED:
                row[:, 2] *= 0
            elif confusion > _TOUCHED:
                row[:, 2] = np.minimum(row[:, 2], _DOUBTFUL_SCORE)
            elif now_s > self._sized_s and track.has_moved and row[ANKLES, 2].min() > 0.8:
                self._search.sizes.add(track.box[3], track.height)
            if track.footing < _SURE_FOOTING:
                row[ANKLES, 2] = np.minimum(row[ANKLES, 2], _DOUBTFUL_SCORE)
        self._sized_s += _GLANCE_S * (now_s > self._sized_s)
        walking = [track for track in shown if not track.stands(now_s)]
        self.wanting = [track.id for track in sorted(walking, key=lambda t: -t.clarity * t.height)]
        points[..., :2] *= np.array(glimpse.full_size) / self._picture[2:]
        return Keypoints(glimpse.time_s, [track.id for track in shown], points, glimpse.full_size)


def _presence(body: Body) -> float:
    """The network doubts anyone who is small, and so blurred in their crop."""
    odds = body.presence * (_SMALL_ODDS if HEIGHT_RADII * body.circle.radius < _SMALL_PX else 1)
    return odds / (odds + 1 - body.presence)


def _holds(box: np.ndarray, circle: Circle) -> bool:
    return bool(box[0] < circle.x < box[2] and box[1] < circle.y < box[3])


def _encloses(polygon: list[tuple[float, float]], point: Collection[float]) -> bool:
    x, y = map(float, point)
    return cv2.pointPolygonTest(np.array(polygon, np.float32), (x, y), False) >= 0
