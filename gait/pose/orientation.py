"""Tells whether a picture is turned or slanted, from the way that those who move in it stand."""

from dataclasses import dataclass

import cv2
import numpy as np

from gaitwatch.gait.figures import is_upright
from gaitwatch.gait.joints import ANKLES, HIPS, SHOULDERS
from gaitwatch.gait.pose.estimator import Body, PoseEstimator
from gaitwatch.gait.pose.model import CROP_RADII, HEIGHT_RADII, Circle
from gaitwatch.gait.pose.parameters import FINDER, ORIENTATION
from gaitwatch.gait.samples import Picture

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
    def __init__(self, estimator: PoseEstimator | None) -> None:
        self._estimator = estimator
        self._earlier: list[np.ndarray] = []
        self._votes_deg: list[float] = []
        self._looks, self._time_s = 0, -np.inf

    @property
    def done(self) -> bool:
        upright = sum(abs(vote) < ORIENTATION.min_slant_deg for vote in self._votes_deg)
        return (
            upright >= ORIENTATION.upright_votes
            or self._looks >= ORIENTATION.max_looks
            or self.turn is not None
        )

    @property
    def turn(self) -> Turn | None:
        period = 360 if self._estimator else 180
        votes = np.array(self._votes_deg)
        for vote in votes:
            offsets = (votes - vote + period / 2) % period - period / 2
            agreeing = offsets[np.abs(offsets) < ORIENTATION.agreeing_deg]
            angle = (vote + np.median(agreeing) + 180) % 360 - 180
            if (
                len(agreeing) >= max(ORIENTATION.turned_votes, 0.75 * len(votes))
                and abs(angle) >= ORIENTATION.min_slant_deg
            ):
                quarter = 90 * round(angle / 90)
                return Turn(
                    quarter if abs(angle - quarter) < ORIENTATION.agreeing_deg else round(angle),
                    bool(self._estimator),
                )
        return None

    def wants(self, time_s: float) -> bool:
        return abs(time_s - self._time_s) >= ORIENTATION.every_s and not self.done

    def see(self, picture: Picture) -> None:
        """Looks at its detail, if it has any."""
        self._time_s, luma = picture.time_s, cv2.blur(picture.planes()[0], (3, 3))
        earlier = [each for each in self._earlier if each.shape == luma.shape]
        self._earlier = [*earlier[1 - ORIENTATION.compared_looks :], luma]
        if not earlier or not (found := _moving_thing(luma, earlier[0])):
            return
        circle, axis_deg, elongated = found
        self._looks += 1
        if self._estimator is None:
            self._votes_deg += [axis_deg] if elongated else []
            return
        rgb = cv2.cvtColor(picture.yuv if picture.detail is None else picture.detail, cv2.COLOR_YUV2RGB_I420)
        scale = len(rgb) / len(luma)
        circle = Circle(scale * circle.x, scale * circle.y, scale * circle.radius)
        seen, slanted = [], abs(axis_deg) > ORIENTATION.min_slant_deg
        for turn_deg in (0.0, axis_deg, axis_deg + 180) if slanted else (axis_deg, axis_deg + 180):
            if body := _body(self._estimator, rgb, circle, turn_deg):
                vote_deg = (turn_deg + _lean_deg(body) + 180) % 360 - 180
                if (
                    abs(vote_deg) < ORIENTATION.min_slant_deg
                    and body.confidence > ORIENTATION.plain_confidence
                ):
                    self._votes_deg += [vote_deg] * ORIENTATION.upright_votes
                    return
                seen.append((body.confidence, vote_deg))
        self._votes_deg += [max(seen)[1]] if seen else []


def _moving_thing(luma: np.ndarray, before: np.ndarray) -> tuple[Circle, float, bool] | None:
    """The largest: where it is, the turn within ±90° that stands it on end, and whether it is long."""
    changed: np.ndarray = (cv2.absdiff(luma, before) > FINDER.change_levels).astype(np.uint8)
    changed = cv2.morphologyEx(
        changed, cv2.MORPH_CLOSE, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (11, 11))
    )
    contours, _ = cv2.findContours(changed, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not contours:
        return None
    outline = max(contours, key=cv2.contourArea)
    (x, y), radius = cv2.minEnclosingCircle(outline)
    moments = cv2.moments(outline)
    share = 2 * radius / max(luma.shape)
    if not ORIENTATION.min_share < share < ORIENTATION.max_share or not moments["m00"]:
        return None
    spreads, axes = np.linalg.eigh([[moments["mu20"], moments["mu11"]], [moments["mu11"], moments["mu02"]]])
    axis_deg = (np.degrees(np.arctan2(*axes[:, 1])) + 90) % 180 - 90
    return (
        Circle(x, y, 2 * radius / HEIGHT_RADII),
        float(axis_deg),
        spreads[1] > ORIENTATION.min_elongation**2 * spreads[0],
    )


def _body(estimator: PoseEstimator, rgb: np.ndarray, circle: Circle, turn_deg: float) -> Body | None:
    """In the picture as turned clockwise, with room around the circle for a second look."""
    scale = _CROP_PX / (CROP_RADII * circle.radius)
    matrix = cv2.getRotationMatrix2D((circle.x, circle.y), -turn_deg, scale)
    matrix[:, 2] += _CROP_PX - np.array([circle.x, circle.y])
    rgb = cv2.warpAffine(rgb, matrix, (2 * _CROP_PX, 2 * _CROP_PX), borderMode=cv2.BORDER_REPLICATE)
    turned = Picture(0.0, cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_I420))
    body = estimator.estimate(turned, Circle(_CROP_PX, _CROP_PX, scale * circle.radius))
    if body.presence < FINDER.promising_presence or body.circle.radius < 1:
        return None
    body = estimator.estimate(turned, body.circle)
    likely = body.presence > FINDER.min_presence and body.confidence > ORIENTATION.min_confidence
    return body if likely and is_upright(body.points) else None


def _lean_deg(body: Body) -> float:
    """The clockwise turn that would put the trunk above the feet."""
    x, y = body.points[ANKLES, :2].mean(axis=0) - body.points[[*HIPS, *SHOULDERS], :2].mean(axis=0)
    return float(np.degrees(np.arctan2(x, y)))
