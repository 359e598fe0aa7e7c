"""Tells whether a picture is turned or slanted, from the way that those who move in it stand."""

from dataclasses import dataclass

import cv2
import numpy as np

from gaitwatch.gait.figures import is_upright
from gaitwatch.gait.joints import ANKLES, HIPS, SHOULDERS
from gaitwatch.gait.pose.blazepose import HEIGHT_RADII, BlazePose, Body, Circle
from gaitwatch.gait.samples import Picture

_EVERY_S = 0.25
_COMPARED_OVER = 3
"""Looks. In less time, a far walker changes only at the edges."""
_CHANGE_LEVELS = 14
_LENGTHS = (0.12, 0.95)
"""Of the picture's longer side: what is long enough to be a person, and is not the whole picture."""
_LEAST_ELONGATION = 2.2
_LEAST_PRESENCE, _LEAST_CLARITY = 0.8, 0.45
LEAST_SLANT_DEG = 15.0
"""Walkers lean less than this, and so do upright things at the side of a usual view."""
_AGREEING_DEG = 10.0
_UPRIGHT_VOTES, _TURNED_VOTES, _MOST_LOOKS = 2, 6, 20
_CROP_PX = 256


@dataclass(frozen=True)
class Turn:
    clockwise_deg: int
    """That makes the picture upright."""
    sure: bool
    """Without pose, only the axis of what moves is known: not which end is up, nor that it is a person."""

    def __str__(self) -> str:
        if self.sure:
            return f"the picture is not upright; set rotate_deg = {self.clockwise_deg}"
        either = f"{self.clockwise_deg} or {self.clockwise_deg - 180 * np.sign(self.clockwise_deg)}"
        return f"what moves is not upright; if the picture is turned, set rotate_deg = {either}"


class TurnFinder:
    def __init__(self, network: BlazePose | None) -> None:
        self._network = network
        self._earlier: list[np.ndarray] = []
        self._votes_deg: list[float] = []
        self._looks, self._time_s = 0, -np.inf

    @property
    def done(self) -> bool:
        upright = sum(abs(vote) < LEAST_SLANT_DEG for vote in self._votes_deg)
        return upright >= _UPRIGHT_VOTES or self._looks >= _MOST_LOOKS or self.turn is not None

    @property
    def turn(self) -> Turn | None:
        period = 360 if self._network else 180
        votes = np.array(self._votes_deg)
        for vote in votes:
            offsets = (votes - vote + period / 2) % period - period / 2
            agreeing = offsets[np.abs(offsets) < _AGREEING_DEG]
            angle = (vote + np.median(agreeing) + 180) % 360 - 180
            if len(agreeing) >= max(_TURNED_VOTES, 0.75 * len(votes)) and abs(angle) >= LEAST_SLANT_DEG:
                quarter = 90 * round(angle / 90)
                return Turn(
                    quarter if abs(angle - quarter) < _AGREEING_DEG else round(angle), bool(self._network)
                )
        return None

    def wants(self, time_s: float) -> bool:
        return abs(time_s - self._time_s) >= _EVERY_S and not self.done

    def see(self, picture: Picture) -> None:
        """Looks at its detail, if it has any."""
        self._time_s, luma = picture.time_s, cv2.blur(picture.planes()[0], (3, 3))
        earlier = [each for each in self._earlier if each.shape == luma.shape]
        self._earlier = [*earlier[1 - _COMPARED_OVER :], luma]
        if not earlier or not (found := _moving_thing(luma, earlier[0])):
            return
        circle, axis_deg, elongated = found
        self._looks += 1
        if self._network is None:
            self._votes_deg += [axis_deg] if elongated else []
            return
        rgb = cv2.cvtColor(picture.yuv if picture.detail is None else picture.detail, cv2.COLOR_YUV2RGB_I420)
        scale = len(rgb) / len(luma)
        circle = Circle(scale * circle.x, scale * circle.y, scale * circle.radius)
        seen = []
        for turn_deg in (axis_deg, axis_deg + 180, *[0.0] * (abs(axis_deg) > LEAST_SLANT_DEG)):
            if body := _body(self._network, rgb, circle, turn_deg):
                seen.append((body.clarity, (turn_deg + _lean_deg(body) + 180) % 360 - 180))
        self._votes_deg += [max(seen)[1]] if seen else []


def _moving_thing(luma: np.ndarray, before: np.ndarray) -> tuple[Circle, float, bool] | None:
    """The largest: where it is, the turn within ±90° that stands it on end, and whether it is long."""
    changed: np.ndarray = (cv2.absdiff(luma, before) > _CHANGE_LEVELS).astype(np.uint8)
    changed = cv2.morphologyEx(
        changed, cv2.MORPH_CLOSE, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (11, 11))
    )
    contours, _ = cv2.findContours(changed, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not contours:
        return None
    outline = max(contours, key=cv2.contourArea)
    (x, y), radius = cv2.minEnclosingCircle(outline)
    moments = cv2.moments(outline)
    if not _LENGTHS[0] < 2 * radius / max(luma.shape) < _LENGTHS[1] or not moments["m00"]:
        return None
    spreads, axes = np.linalg.eigh([[moments["mu20"], moments["mu11"]], [moments["mu11"], moments["mu02"]]])
    axis_deg = (np.degrees(np.arctan2(*axes[:, 1])) + 90) % 180 - 90
    return (
        Circle(x, y, 2 * radius / HEIGHT_RADII),
        float(axis_deg),
        spreads[1] > _LEAST_ELONGATION**2 * spreads[0],
    )


def _body(network: BlazePose, rgb: np.ndarray, circle: Circle, turn_deg: float) -> Body | None:
    """In the picture as turned clockwise, with room around the circle for a second look."""
    scale = _CROP_PX / (2.5 * circle.radius)
    matrix = cv2.getRotationMatrix2D((circle.x, circle.y), -turn_deg, scale)
    matrix[:, 2] += _CROP_PX - np.array([circle.x, circle.y])
    turned = cv2.warpAffine(rgb, matrix, (2 * _CROP_PX, 2 * _CROP_PX), borderMode=cv2.BORDER_REPLICATE)
    body = network.look(turned, Circle(_CROP_PX, _CROP_PX, scale * circle.radius))
    if body.presence < 1 - _LEAST_PRESENCE or body.circle.radius < 1:
        return None
    body = network.look(turned, body.circle)
    return (
        body
        if body.presence > _LEAST_PRESENCE and body.clarity > _LEAST_CLARITY and is_upright(body.points)
        else None
    )


def _lean_deg(body: Body) -> float:
    """The clockwise turn that would put the trunk above the feet."""
    x, y = body.points[ANKLES, :2].mean(axis=0) - body.points[[*HIPS, *SHOULDERS], :2].mean(axis=0)
    return float(np.degrees(np.arctan2(x, y)))
