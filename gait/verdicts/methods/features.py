"""What every method needs to know about slices: their mirror image, and which features are whose."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from gaitwatch.gait.evidence import Features, Gait
from gaitwatch.gait.walks.movement.features import is_movement

TRACKING_NOISE = "tracking_noise"
"""An optional feature, in any positive unit: how unsteadily the sensor saw this slice."""
VIEW = "view_"
"""Features with this in their name say how the joints were seen, and only slices from joints have them."""
QUICKNESS = "cadence_for_step_length_ratio"
"""For the normal range alone, which heeds only too much of it. A score would take slowness for a sign."""
FOR_MANY_SKELETONS = (
    "rhythm_of_",
    "stoop_deg",
    "knee_bend_in_stance_deg",
    "knee_bend_on_landing_deg",
    "stance_width_legs",
    "arm_swing_legs",
)
"""Parts of names. In the skeletons of a few people, these features tell who walks more than how."""
_PAPERS = ("kozlow_", "okusa_")
"""A feature with one of these in its name is for that paper's method alone."""
_OTHER_SIDE = {"left": "right", "right": "left"}


def opposite(name: str) -> str:
    """The name of a feature, node or gait in a mirror."""
    side, _, rest = name.partition("_")
    return f"{_OTHER_SIDE[side]}_{rest}" if side in _OTHER_SIDE else name


def mirror(features: Features) -> Features:
    return {opposite(name): value for name, value in features.items()}


def sideless(name: str) -> str:
    return name if opposite(name) == name else name.partition("_")[2]


def is_from_joints(features: Features) -> bool:
    """A stride of keypoints, or a window of their movement."""
    return f"{VIEW}angle_deg" in features or is_movement(features)


@dataclass(frozen=True)
class LabelledWalk:
    slices: list[Features]
    label: Gait
    subject: str

    def mirrored(self) -> "LabelledWalk":
        swapped: dict[Gait, Gait] = {"left_limp": "right_limp", "right_limp": "left_limp"}
        return LabelledWalk([*map(mirror, self.slices)], swapped.get(self.label, self.label), self.subject)

    def keeping(self, names: Collection[str]) -> "LabelledWalk":
        """The walk with only the named features, on both sides, and the papers' own."""
        kept = {TRACKING_NOISE, *map(sideless, names)}
        slices = [
            {n: v for n, v in s.items() if sideless(n) in kept or VIEW in n or _is_a_papers(n)}
            for s in self.slices
            if not is_movement(s)
        ]
        return LabelledWalk(slices, self.label, self.subject)

    def seen_by(self, joints: bool) -> "LabelledWalk":
        """Its strides, which are what `train` learns from."""
        slices = [s for s in self.slices if is_from_joints(s) == joints and not is_movement(s)]
        return LabelledWalk(slices, self.label, self.subject)


def _is_a_papers(name: str) -> bool:
    return any(paper in name for paper in _PAPERS)


def feature_names(walks: Iterable[LabelledWalk], paper: str | None = None) -> list[str]:
    """The features of these walks and their mirror images: one paper's, or all that are no paper's."""
    names = {name for walk in walks for features in walk.slices for name in features}
    names = (names | {opposite(name) for name in names}) - {QUICKNESS}
    return sorted(name for name in names if (f"{paper}_" in name if paper else not _is_a_papers(name)))
