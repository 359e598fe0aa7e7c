"""What is asked of the optimiser, and what it finds: a gait cycle as splines of the joint angles."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import numpy as np

from gaitwatch.gait.evidence import Gait
from gaitwatch.gait.simulator.body import Body

Side = Literal["left", "right"]
LimpKind = Literal["antalgic", "stiff_knee"]

_DEGREE = 3


@dataclass(frozen=True)
class Limp:
    side: Side
    kind: LimpKind = "antalgic"
    """`antalgic`: loading the leg costs extra. `stiff_knee`: its knee bends less."""
    severity: float = 0.8
    """Above 0, and at most 1."""


@dataclass(frozen=True)
class Walker:
    body: Body = field(default_factory=Body)
    speed_mps: float = 1.2
    limp: Limp | None = None

    @property
    def label(self) -> Gait:
        if self.limp is None:
            return "normal"
        return "left_limp" if self.limp.side == "left" else "right_limp"

    @property
    def relative_speed(self) -> float:
        """The square root of the Froude number on stature. Walkers who share it move alike."""
        return self.speed_mps * self.body.time_scale_s / self.body.height_m


def spline_basis(knots: int, phase: np.ndarray, derivative: int = 0) -> np.ndarray:
    """(len(phase), knots + 2): the cubic B-splines on uniform knots over a step's phase, from 0 to 1."""
    from scipy.interpolate import BSpline

    padded = np.pad(np.linspace(0.0, 1.0, knots), _DEGREE, mode="edge")
    return BSpline(padded, np.eye(knots + 2), _DEGREE)(phase, nu=derivative)


@dataclass(frozen=True)
class Step:
    """One single support, from the impact of the stance foot to that of the swing foot."""

    duration_s: float
    length_m: float
    width_m: float
    """Both say where the swing foot lands, from the stance foot."""
    control_rad: np.ndarray
    """(knots + 2, 19): the B-spline coefficients of `ANGLES`."""
    push_off: np.ndarray
    """The ground's last impulse on the stance foot: force, then moment, in the units of `phases`."""

    @property
    def knots(self) -> int:
        return len(self.control_rad) - 2

    def angles(self, phase: np.ndarray, derivative: int = 0) -> np.ndarray:
        """(len(phase), 19) in radians, or their time derivatives."""
        return spline_basis(self.knots, phase, derivative) @ self.control_rad / self.duration_s**derivative

    def with_knots(self, knots: int) -> "Step":
        """The nearest path on another number of knots."""
        phase = np.linspace(0.0, 1.0, 10 * knots)
        return replace(self, control_rad=np.linalg.lstsq(spline_basis(knots, phase), self.angles(phase))[0])


@dataclass(frozen=True)
class Cycle:
    walker: Walker
    steps: tuple[Step, ...]
    """One step, repeated by symmetry; or for a limp the step on the bad leg, then that on the sound one."""

    def step_on(self, side: Side) -> Step:
        """The step in which this side's foot is on the ground."""
        limp = self.walker.limp
        return self.steps[0 if limp is None or limp.side == side else 1]

    @property
    def duration_s(self) -> float:
        return self.step_on("left").duration_s + self.step_on("right").duration_s

    @property
    def stride_length_m(self) -> float:
        return self.step_on("left").length_m + self.step_on("right").length_m

    def scaled_to(self, body: Body) -> "Cycle":
        """The dynamically similar cycle of another body. The speed changes with the root of the height."""
        longer = body.height_m / self.walker.body.height_m
        slower = body.time_scale_s / self.walker.body.time_scale_s
        steps = tuple(
            replace(
                step,
                duration_s=step.duration_s * slower,
                length_m=step.length_m * longer,
                width_m=step.width_m * longer,
            )
            for step in self.steps
        )
        return Cycle(Walker(body, self.walker.speed_mps * longer / slower, self.walker.limp), steps)

    def to_dict(self) -> dict[str, Any]:
        steps = [
            {key: np.round(value, 7).tolist() for key, value in asdict(step).items()} for step in self.steps
        ]
        return {"walker": asdict(self.walker), "steps": steps}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Cycle":
        walker = stored["walker"]
        limp = Limp(**walker["limp"]) if walker["limp"] else None
        steps = (
            Step(**step | {key: np.array(step[key]) for key in ("control_rad", "push_off")})
            for step in stored["steps"]
        )
        return cls(Walker(Body(**walker["body"]), walker["speed_mps"], limp), tuple(steps))
