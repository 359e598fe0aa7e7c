"""What the nodes say to each other. stream/topics.py says where each goes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.evidence import Box, Evidence, Finding, Gait, Route
from gaitwatch.gait.samples import Bodies, DepthMap, Keypoints, Picture, PoseInput

UNJUDGED = "unjudged: "
"""In a report, the start of the name of a source's count of people who got no verdict for one reason."""


@dataclass(frozen=True, slots=True)
class Origin:
    """One unbroken stretch of a source. Every message has it, so a restarted node needs no history."""

    source: str
    session: str
    """New at each reconnect: times and tracks start afresh."""
    seed: str
    """Walk ids come from this. A file that is read again after a crash keeps it, and so repeats no walk."""
    input: str | None
    live: bool
    camera_epoch_s: float | None = None
    """The camera's own Unix time at time 0, once its stream has given that, if the source asks for it."""


@dataclass(frozen=True, slots=True)
class Sourced:
    origin: Origin
    wall_s: float
    """The Unix time at which the sample behind this message was acquired."""

    @property
    def source(self) -> str:
        return self.origin.source


@dataclass(frozen=True, slots=True)
class Sampled(Sourced):
    sample: Picture | DepthMap | Scene | Keypoints | Bodies

    @property
    def perishable(self) -> bool:
        return self.origin.live


@dataclass(frozen=True, slots=True)
class Frame(Sampled):
    sample: Picture | DepthMap


@dataclass(frozen=True, slots=True)
class Outlines(Sampled):
    sample: Scene
    posed: int = 0
    """The number of the crops that were sent to pose from this frame, if any."""
    still: np.ndarray | None = None
    """Now and then this frame as a JPEG, if the site keeps snapshots."""


@dataclass(frozen=True, slots=True)
class Crops(Sourced):
    frame: PoseInput
    number: int
    """Rises by one with each of a source's crops, and never starts again."""

    @property
    def perishable(self) -> bool:
        return self.origin.live


@dataclass(frozen=True, slots=True)
class Poses(Sampled):
    sample: Keypoints
    answers: int = 0
    """The number of the crops that pose found them in; 0 if they come from a file."""


@dataclass(frozen=True, slots=True)
class Declined(Sourced):
    """Pose has no time for a source's crops, so its outlines need not wait."""

    answers: int


@dataclass(frozen=True, slots=True)
class Skeletons(Sampled):
    sample: Bodies


@dataclass(frozen=True, slots=True)
class End(Sourced):
    """Follows a session's last sample through every node, and flushes each."""

    last: bool
    """Whether the source will never come back."""
    problem: str = ""
    """Why, if it failed."""


@dataclass(frozen=True, slots=True)
class News(Sourced):
    walk_id: str
    evidence: Evidence
    figure: np.ndarray | None = field(default=None, kw_only=True)
    """The person's last strides, as `gait.walks.stick_figures` describes."""
    still: np.ndarray | None = field(default=None, kw_only=True)
    """The source's latest JPEG, if the site keeps snapshots."""
    still_box: Box | None = field(default=None, kw_only=True)
    """Where the person is in `still`."""
    time_s: float | None = field(default=None, kw_only=True)
    """The source's time of the sample that was acquired at `wall_s`."""
    alone: bool = field(default=False, kw_only=True)
    """Nobody else has been in view during the walk, or just before it."""
    pose_share: float | None = field(default=None, kw_only=True)
    """The share, from 0 to 1, of the pose that the walk has wanted which it got. None where none is run."""

    def on_site_clock(self, time_s: float) -> float:
        """The Unix time of one of the source's times."""
        return self.wall_s + time_s - (self.evidence.end_s if self.time_s is None else self.time_s)


@dataclass(frozen=True, slots=True)
class Belief(News):
    probabilities: dict[Gait, float]
    gait: Gait | None
    """None while there is nothing to judge by."""
    alert: bool
    """Whether the alert rule has been met, now or earlier in the walk."""
    explanation: list[str]
    model: str
    findings: list[Finding] = field(default_factory=list)
    peak: float | None = None
    """The highest threshold at which the walk would have alerted."""
    withheld: bool = False
    """The rule has been met, but the source is on trial, so `alert` stays false."""
    threshold: float | None = None
    """The one that the walk alerted at, or else the one at its last slice."""
    lane: str | None = None
    incident: str | None = None
    """Once the rule has been met."""
    combined_with: list[str] = field(default_factory=list)
    """The other sources whose evidence is in `probabilities`."""
    tags: dict[str, str | int | float | bool] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class TablesWanted:
    """A new infer or pose node asks for what the site has learnt."""


@dataclass(frozen=True, slots=True)
class Tables:
    """The models as the site has taught them."""

    models: dict[Route, dict[str, Any]]
    biases: dict[Route, dict[str, dict[str, float]]] = field(default_factory=dict)
    """By source, and then by the part of the model."""


@dataclass(frozen=True, slots=True)
class Health:
    """The monitor's summary, for the alert node to journal and publish."""

    summary: dict[str, Any]


@dataclass(frozen=True, slots=True)
class View:
    """What a source sees now, for the console."""

    source: str
    width: int
    height: int
    boxes: list[list[float]]
    """Track, left, top, right and bottom."""
    mask_png: np.ndarray | None = None
    picture_jpeg: np.ndarray | None = None
    bones: list[list[float]] | None = None
    """For joints: lines as x1, y1, x2, y2."""
    overlay: bool = False
    """Whether these are the people whom pose found, in a picture that another view shows."""


@dataclass(frozen=True, slots=True)
class Progress:
    """The walks under way, as records, for the console."""

    walks: list[dict[str, Any]]
