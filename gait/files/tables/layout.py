"""Settings for the files of joints, markers or keypoints whose content does not say how to read them."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Pixels = Annotated[int, Field(ge=16, le=100_000)]


class SkeletonLayout(BaseModel):
    """Each setting is found from the file unless it is given."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    joint_order: Literal["kinect_v2", "kinect_v1"] | list[str] | None = Field(
        default=None,
        description="The joints of a table that names none: a sensor's order, or a list of names.",
    )
    length_unit: Literal["m", "dm", "cm", "mm", "in"] | None = Field(
        default=None, description="The unit of the coordinates. Found from the length of the legs."
    )
    up_axis: Literal["x", "y", "z", "-x", "-y", "-z"] | None = Field(
        default=None, description="The axis that points up. Found from the way the walker stands."
    )
    handedness: Literal["right", "left"] | None = Field(
        default=None, description="The handedness of the axes. Found from the way the knees and feet point."
    )
    time_unit: Literal["s", "ms", "us", "ticks", "ns", "frames"] | None = Field(
        default=None,
        description="The unit of the time column; a tick is 100 ns. Found from its name or its steps.",
    )
    body: str | None = Field(
        default=None, description="The body id or subject to read from a file that holds several people."
    )
    rename: dict[str, str] = Field(
        default={}, description="For each marker or joint whose name is unknown, a name that is known."
    )
    picture_size: tuple[Pixels, Pixels] | None = Field(
        default=None, description="The picture's width and height, for keypoints that are fractions of it."
    )
    rotate_deg: float | None = Field(
        default=None, ge=-360, le=360, description="The clockwise turn that makes the picture upright."
    )
    slow_motion: float = Field(
        default=1.0, ge=0.01, le=100, description="How many times slower than life the file runs."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook. The largest by default.")


FOUND_FROM_CONTENT = SkeletonLayout()
