"""Runs a pose model on parts of a picture. Only those parts are converted to RGB."""

import importlib
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.joints import ANKLES, FEET, HIPS, SHOULDERS, Joint
from gaitwatch.gait.pose.blazepose import BlazePose
from gaitwatch.gait.pose.masking import mask_neighbours
from gaitwatch.gait.pose.model import CROP_RADII, HEIGHT_RADII, Circle, PoseModel
from gaitwatch.gait.pose.parameters import FINDER
from gaitwatch.gait.pose.weights import DETECTOR, LANDMARKS
from gaitwatch.gait.samples import Picture

_BLACK_YUV = (16, 128, 128)


@dataclass(frozen=True, slots=True)
class Body:
    """A model's `Landmarks`, in the picture's pixels."""

    presence: float
    circle: Circle
    points: np.ndarray
    confidence: float
    """The mean peak of the heat maps. Things that only resemble people blur them."""
    ankle_confidence: float
    """The fainter ankle's peak. It is low behind a pram, where the model's own scores stay high."""


class PoseEstimator:
    def __init__(self, model: PoseModel) -> None:
        self._model = model
        self.runs = 0

    def detect(self, picture: Picture, x: float, y: float, side: float) -> list[Circle]:
        """The bodies in the square that has this centre and side."""
        self.runs += 1
        size = self._model.detector_px
        found = self._model.detect(_crop(picture, x, y, side, size, cv2.BORDER_CONSTANT))
        return [_placed(circle, np.array([x, y]) - side / 2, side / size) for circle in found]

    def estimate(
        self,
        picture: Picture,
        circle: Circle,
        others: Iterable[np.ndarray] = (),
        own: np.ndarray | None = None,
    ) -> Body:
        """The body in or near a circle, given the points of `others`, and its `own` as they are expected."""
        self.runs += 1
        size, side = self._model.landmarks_px, CROP_RADII * circle.radius
        corner, step = np.array([circle.x, circle.y]) - side / 2, side / size
        # A search is padded with black. With a repeated edge, it follows fewer people in real crowds.
        border = cv2.BORDER_CONSTANT if own is None else cv2.BORDER_REPLICATE
        crop = _crop(picture, circle.x, circle.y, side, size, border)
        neighbours = ((points[:, :2] - corner) / step for points in others)
        if near := [points for points in neighbours if ((points > 0) & (points < size)).all(axis=1).any()]:
            mask_neighbours(crop, near, None if own is None else (own[:, :2] - corner) / step)

        found = self._model.estimate(crop)
        points = np.array(found.points, np.float32)
        points[:, :2] = corner + step * points[:, :2]
        if np.isnan(points[FEET]).any():  # the tracker needs a place for them, though they give no evidence
            points[FEET] = points[ANKLES] * (1, 1, 0)
        inside = ((points[:, :2] >= 0) & (points[:, :2] < (picture.width, picture.height))).all(axis=1)
        points[:, 2] *= inside
        points[[Joint.Neck, Joint.SpineBase]] = points[[SHOULDERS, HIPS]].mean(axis=1)
        circle = _placed(found.circle, corner, step)
        odds = found.presence * (FINDER.small_odds if HEIGHT_RADII * circle.radius < FINDER.small_px else 1)
        confidence = float(found.peaks[inside].mean()) if inside.any() else 0.0
        presence = odds / (odds + 1 - found.presence)
        return Body(presence, circle, points, confidence, float(found.peaks[ANKLES].min()))


def load_estimator(weights: Path, model: str | None = None, delegate: str | None = None) -> PoseEstimator:
    """`model` is a landmark file of BlazePose's family, or `module:function` that gives a `PoseModel`."""
    return _loaded(weights, model, delegate, threading.get_ident())


@lru_cache(maxsize=4)
def _loaded(weights: Path, model: str | None, delegate: str | None, _thread: int) -> PoseEstimator:
    """Loading takes longer than a short clip does. One network cannot serve two threads."""
    if not model:
        return PoseEstimator(BlazePose(weights / DETECTOR, weights / LANDMARKS, delegate))
    try:
        if model.endswith(".tflite"):
            made = BlazePose(weights / DETECTOR, weights / model, delegate)
        else:
            module, _, function = model.partition(":")
            made = getattr(importlib.import_module(module), function)(weights)
        if not isinstance(made, PoseModel):
            raise TypeError("it lacks a part of the interface in docs/methods/pose.md")
        estimator, blank = PoseEstimator(made), Picture(0.0, np.zeros((96, 64), np.uint8))
        estimator.detect(blank, 32, 32, 64)
        estimator.estimate(blank, Circle(32, 32, 24))
    except Exception as error:  # it is the user's own code or file
        raise InputError(f"models.pose_model: {model} is no usable pose model ({error})") from error
    return estimator


def _placed(circle: Circle, corner: np.ndarray, step: float) -> Circle:
    x, y = corner + step * np.array([circle.x, circle.y])
    return Circle(float(x), float(y), step * circle.radius)


def _crop(picture: Picture, x: float, y: float, side: float, size: int, border: int) -> np.ndarray:
    crop, step = Picture(0.0, np.empty((size * 3 // 2, size), np.uint8)), side / size
    for plane, target, black in zip(picture.planes(), crop.planes(), _BLACK_YUV, strict=True):
        left, top = (np.array([x, y]) - side / 2) * len(target) / size + step / 2 - 0.5
        back, flags = np.array([[step, 0, left], [0, step, top]]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        cv2.warpAffine(plane, back, target.shape, target, flags, border, (black,))
    return cv2.cvtColor(crop.yuv, cv2.COLOR_YUV2RGB_I420)
