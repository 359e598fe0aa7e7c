"""The camera route's contract: what an installer can set, and what is kept of a frame without its pixels."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag
from itertools import combinations
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

MAX_TRACKS = 16
CALIBRATING = "calibrating"
WATCHING = "watching"
CAMERA_MOVED = "camera_moved"

Fraction = Annotated[float, Field(ge=0, le=1)]
Polygon = Annotated[list[tuple[Fraction, Fraction]], Field(min_length=3)]
FrontalCurve = Literal["linear", "quadratic", "scale", "swing", "time_warp", "fast"]


class FloorPoint(BaseModel):
    """A mark on the floor, in the picture and on the ground."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    picture: tuple[Fraction, Fraction] = Field(description="[x, y] as fractions of the upright picture.")
    floor_m: tuple[float, float] = Field(description="[x, y] on the floor in metres, from any origin.")


class CameraSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    mirrored: bool = Field(False, description="The camera flips its picture left to right.")
    watch: list[Polygon] = Field(
        [],
        description="Polygons of [x, y] picture fractions. Only people whose feet are inside one are judged.",
    )
    ignore: list[Polygon] = Field(
        [], description="Polygons of [x, y] picture fractions whose pixels are never foreground."
    )
    ignore_screens: bool = Field(True, description="People who stay inside a screen's frame are not judged.")
    ignore_reflections: bool = Field(True, description="Someone's fainter mirror image is not judged.")
    silhouette_method: Literal["background", "difference"] = Field(
        "background", description="A learnt background, or the difference of successive frames."
    )
    min_contrast: float = Field(
        10.0, ge=2, le=100, description="Grey levels, of 255, by which a person differs from the room."
    )
    hold_s: float = Field(
        30.0, ge=1, le=3600, description="How long someone who stops is kept out of the background."
    )
    frontal_model: FrontalCurve = Field(
        "fast", description="The curve of width and height whose fit is reported with each walk."
    )
    camera_height_m: float | None = Field(
        None, ge=0.3, le=10, description="Lens above the floor. With the tilt, adds speed and step length."
    )
    camera_tilt_deg: float | None = Field(None, ge=-20, le=70, description="Downward tilt; 0 is level.")
    vertical_fov_deg: float = Field(
        50.0, ge=5, le=130, description="Angle of view from the top of the upright picture to its bottom."
    )
    floor_points: list[FloorPoint] = Field(
        [], description="Four or more floor marks, as an alternative to height and tilt."
    )

    @model_validator(mode="after")
    def _one_whole_calibration(self) -> Self:
        if (self.camera_height_m is None) != (self.camera_tilt_deg is None):
            raise ValueError("camera_height_m and camera_tilt_deg go together: give both or neither")
        if self.floor_points and self.camera_height_m is not None:
            raise ValueError("give floor_points or camera_height_m and camera_tilt_deg, not both")
        if self.floor_points and not (
            _spans_a_plane([point.picture for point in self.floor_points])
            and _spans_a_plane([point.floor_m for point in self.floor_points])
        ):
            raise ValueError("floor_points needs four marks of which no three lie on one line")
        return self


def _spans_a_plane(points: list[tuple[float, float]]) -> bool:
    def is_triangle(a: tuple[float, float], b: tuple[float, float], c: tuple[float, float]) -> bool:
        return abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) > 1e-4

    return any(
        all(is_triangle(*three) for three in combinations(four, 3)) for four in combinations(points, 4)
    )


class Flag(IntFlag):
    """Why a silhouette gives no evidence."""

    CUT_OFF = 1
    OCCLUDED = 2
    UNWATCHED = 4


class Outline(IntEnum):
    """The columns of `Scene.outlines`, in pixels. Left and right are the picture's."""

    CROWN_Y = 0
    SOLE_Y = 1
    LEFT_FOOT_Y = 2
    RIGHT_FOOT_Y = 3
    HEAD_X = 4
    HIP_X = 5
    KNEE_X = 6
    SOLE_X = 7
    LEFT_X = 8
    RIGHT_X = 9
    LEFT_LEG_X = 10
    RIGHT_LEG_X = 11


@dataclass(frozen=True, slots=True)
class Scene:
    time_s: float
    width: int
    height: int
    state: str
    """`calibrating`, `watching` or `camera_moved`."""
    boxes: np.ndarray
    """int32 (people, 5): track, left, top, right, bottom. Right and bottom lie just outside."""
    flags: np.ndarray
    """uint8 (people,): a `Flag`, 0 for a whole silhouette of one person."""
    outlines: np.ndarray
    """float32 (people, len(Outline)); zeros where the person is occluded."""
