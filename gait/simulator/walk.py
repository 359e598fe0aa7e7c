"""Repeats a solved cycle into a walk toward a sensor, with its true events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gaitwatch.gait.joints import OPPOSITE, Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.samples import Bodies
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.body import MIRROR
from gaitwatch.gait.simulator.cycle import Cycle, Side
from gaitwatch.gait.simulator.kinematics import Poses

SENSOR_HEIGHT_M = 1.0
_LANES_M = (0.0, 1.1, -1.1)
_HEADWAY_S = 2.0
_TO_SENSOR = np.array([[0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]])
"""Rows: forward, up and the walker's right, in the sensor's axes."""


@dataclass(frozen=True)
class HeelStrike:
    """The other foot leaves the ground at the same instant."""

    time_s: float
    side: Side
    step_length_m: float
    """How far ahead of the other foot this one lands."""


@dataclass(frozen=True)
class Walk:
    cycle: Cycle
    motion: Motion
    heel_strikes: list[HeelStrike]


def follow(cycle: Cycle, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The skeleton (instants, 25, 3) and the centre of mass, in the axes of `gait.simulator.body`.

    At time 0 the right foot lands at x = 0; the walk runs along z = 0.
    """
    right, left = cycle.step_on("right"), cycle.step_on("left")
    strides, within_s = np.divmod(time_s, cycle.duration_s)
    on_left = within_s >= right.duration_s
    points = np.empty((len(time_s), len(Joint) + 1, 3))
    for step, now, start_s in ((right, ~on_left, 0.0), (left, on_left, right.duration_s)):
        poses = Poses(cycle.walker.body, step.angles((within_s[now] - start_s) / step.duration_s))
        points[now] = np.concatenate([poses.skeleton(), poses.centre_of_mass()[:, None]], axis=1)
    points[..., 2] += right.width_m / 2
    points[on_left] = points[on_left][:, [*OPPOSITE, -1]] * MIRROR
    points[..., 0] += (strides * cycle.stride_length_m + on_left * right.length_m)[:, None]
    return points[:, :-1], points[:, -1]


def walk(
    cycle: Cycle,
    distance_m: float = 6.0,
    fps: float = 30.0,
    nearest_m: float = 1.5,
    side_m: float = 0.0,
    start_s: float = 0.0,
    phase: float = 0.25,
    noise_m: float = 0.0,
    seed: int = 0,
) -> Walk:
    """A straight approach to `nearest_m` from a level sensor 1 m above the floor, `side_m` to its left.

    `phase` is the share of a stride since a right heel strike, at the first frame. `noise_m` is the standard
    deviation of white noise on each coordinate. Frames fall on multiples of 1 / `fps`.
    """
    frames = np.arange(round(distance_m / cycle.walker.speed_mps * fps) + 1)
    time_s = (frames + round(start_s * fps)) / fps
    origin_s = time_s[0] - phase * cycle.duration_s
    joints = follow(cycle, time_s - origin_s)[0] @ _TO_SENSOR
    joints += (side_m, -SENSOR_HEIGHT_M, nearest_m - joints[-1, Joint.SpineBase, 2])
    joints += np.random.default_rng(seed).normal(0.0, noise_m, joints.shape)

    right, left = cycle.step_on("right"), cycle.step_on("left")
    strikes = []
    for stride_s in np.arange(origin_s, time_s[-1], cycle.duration_s).tolist():
        strikes.append(HeelStrike(stride_s, "right", left.length_m))
        strikes.append(HeelStrike(stride_s + right.duration_s, "left", right.length_m))
    seen = [strike for strike in strikes if time_s[0] <= strike.time_s <= time_s[-1]]
    return Walk(cycle, Motion(time_s, joints), seen)


def crowd(cycle: Cycle, count: int, seed: int, start_s: float = 0.0, **course: float) -> list[Walk]:
    """This walker, then normal ones from the library, in three lanes. `course` goes to `walk`."""
    rng = np.random.default_rng(seed)
    walks: list[Walk] = []
    for number in range(count):
        if number >= len(_LANES_M):  # nobody walks through the one ahead
            start_s = max(start_s, walks[number - len(_LANES_M)].motion.time_s[-1] + _HEADWAY_S)
        walker, side_m = library.draw(rng) if number else cycle, _LANES_M[number % len(_LANES_M)]
        walks.append(walk(walker, side_m=side_m, start_s=start_s, seed=int(rng.integers(2**32)), **course))
        start_s += _HEADWAY_S
    return walks


def as_bodies(motions: Sequence[Motion], fps: float) -> Iterator[Bodies]:
    """What a skeleton sensor would deliver of these walks, whose tracks count from 1."""
    firsts = [round(motion.time_s[0] * fps) for motion in motions]
    for frame in range(max(round(motion.time_s[-1] * fps) for motion in motions) + 1):
        present = {
            track: motion.joints[frame - first]
            for track, (motion, first) in enumerate(zip(motions, firsts, strict=True), start=1)
            if 0 <= frame - first < len(motion.time_s)
        }
        joints = np.reshape(list(present.values()), (len(present), len(Joint), 3))
        yield Bodies(frame / fps, list(present), joints, floor=[0.0, 1.0, 0.0, SENSOR_HEIGHT_M])
