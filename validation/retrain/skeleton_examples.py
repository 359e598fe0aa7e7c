"""The walks that the shipped skeleton model learns from.

Acted gaits are slow and plain, and come from one lab. So that no sensor or pace tells the label, every set's
normal walks are also slowed, lamed, crouched, stooped and made to shuffle, and all kinds come badly tracked
and as other sensors would place the joints. Simulated walks add limps at ordinary speeds. A copy keeps its
subject, and so its fold.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np

from gaitwatch.gait.evidence import Evidence, Features, Gait
from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.methods import LabelledWalk
from gaitwatch.gait.verdicts.methods.features import TRACKING_NOISE
from gaitwatch.gait.walks.joints.series import JointSeries
from gaitwatch.gait.walks.joints.steps import Strike
from gaitwatch.gait.walks.skeletons.features import stride_features
from gaitwatch.gait.walks.skeletons.walk import SkeletonWalk
from validation.motions import evidence_of, read_skeleton
from validation.retrain import stride_alterations as alter

SIMULATED_PEOPLE, LEAST_SEVERITY = 50, 0.6
TRACKING_ERROR_M, SIMULATED_ERROR_M = (0.01, 0.035), (0.0, 0.015)
GLITCHES_PER_METRE_SECOND = 40
GLITCH_FRAMES, GLITCH_M = (2, 7), (0.03, 0.07, 0.1)
KNEES = [Joint.KneeLeft, Joint.KneeRight]
COPIES = {"gist": 3, "cmu": 8, "mea": 5, "simulated": 4}
"""Of each normal walk. Any other gets one."""
ALTERATIONS = (
    (0.2, lambda strides, rng: strides, "normal"),
    (0.24, alter.slowed, "normal"),
    (0.06, alter.laden, "normal"),
    (0.10, alter.rolling, "normal"),
    (0.22, alter.limping, "left_limp"),
    (0.10, alter.crouched, "other_abnormal"),
    (0.05, alter.shuffling, "other_abnormal"),
    (0.03, alter.stooped, "other_abnormal"),
)
MOST_STRIDES = 4
TRANSPLANTS, TRANSPLANTED_SIZE = 3, (0.55, 1.2)


@dataclass(frozen=True)
class Example:
    source: str
    strides: list[JointSeries]
    label: Gait
    subject: str
    recorded: bool = False
    """Just as its file has it."""

    def labelled(self) -> LabelledWalk:
        return LabelledWalk([*map(stride_features, self.strides)], self.label, self.subject)


def badly_tracked(motion: Motion, error_m: float, rng: np.random.Generator) -> Motion:
    """Joints that sit off their true places, wander, most of all in the legs, and now and then jump."""
    frames = len(motion.time_s)
    lags = np.arange(frames)[:, None] - np.arange(frames)
    blur = np.exp(-0.5 * (lags / rng.uniform(0.5, 2.5)) ** 2)
    wander = np.tensordot(
        blur / np.linalg.norm(blur, axis=1)[:, None], rng.normal(size=motion.joints.shape), 1
    )
    gain = np.full(len(Joint), 0.3)
    for knee in KNEES:
        gain[knee : knee + 2] = rng.uniform(0.4, 1.0) * np.array([1.0, 1.3])
    joints = motion.joints + error_m * (wander * gain[:, None] + 0.6 * rng.normal(size=(len(Joint), 3)))
    for _ in range(rng.poisson(GLITCHES_PER_METRE_SECOND * error_m * np.ptp(motion.time_s))):
        start, knee = rng.integers(frames), rng.choice(KNEES)
        joints[start : start + rng.integers(*GLITCH_FRAMES), knee : knee + 2] += (
            rng.normal(size=(2, 3)) * GLITCH_M
        )
    return Motion(motion.time_s, joints)


def strides_of(motion: Motion) -> list[JointSeries]:
    """Of the longest walk."""
    walks: dict[SkeletonWalk, list[JointSeries]] = {}

    add_stride = SkeletonWalk.add_stride

    def keep(self: SkeletonWalk, stride: JointSeries, strikes: list[Strike]) -> Evidence:
        walks.setdefault(self, []).append(stride)
        return add_stride(self, stride, strikes)

    with patch.object(SkeletonWalk, "add_stride", keep):
        evidence_of(motion)
    return max(walks.values(), key=len, default=[])


def measured(data: Path, rng: np.random.Generator) -> Iterator[Example]:
    for folder, spoilt_every in (("skeleton/gist", 2), ("skeleton/cmu", 1), ("pose/mea", 0)):
        source = Path(folder).name
        for n, file in enumerate(read_labels(data / folder / "labels.csv")):
            if file.label:
                motion = read_skeleton(file.path)
                yield Example(source, strides_of(motion), file.label, file.subject, recorded=True)
                if spoilt_every and n % spoilt_every == 0:
                    motion = badly_tracked(motion, rng.uniform(*TRACKING_ERROR_M), rng)
                    yield Example(source, strides_of(motion), file.label, file.subject)
    for person in range(SIMULATED_PEOPLE):
        for side in (None, "left", "right"):
            cycle = library.draw(rng, side, LEAST_SEVERITY)
            motion = walk(cycle, distance_m=4.0, phase=rng.random()).motion
            motion = badly_tracked(motion, rng.uniform(*SIMULATED_ERROR_M), rng)
            yield Example("simulated", strides_of(motion), cycle.walker.label, f"simulated{person}")


def with_copies(examples: list[Example], rng: np.random.Generator) -> Iterator[Example]:
    for example in (example for example in examples if example.strides):
        yield example
        for _ in range(COPIES[example.source] if example.label == "normal" else 1):
            first = rng.integers(max(len(example.strides) - MOST_STRIDES, 0) + 1)
            strides, label = example.strides[first : first + MOST_STRIDES], example.label
            if label == "normal":
                _, alteration, label = ALTERATIONS[
                    rng.choice(len(ALTERATIONS), p=[a[0] for a in ALTERATIONS])
                ]
                strides = alteration(strides, rng)
            yield Example(example.source, alter.by_another_sensor(strides, rng), label, example.subject)


def transplanted(recorded: list[LabelledWalk], rng: np.random.Generator) -> Iterator[LabelledWalk]:
    """Each act on other people: more or less of how it differs from its actor's walk, added to theirs."""
    healthy: dict[str, list[Features]] = {}
    for each in recorded:
        if each.label == "normal":
            healthy.setdefault(each.subject, []).extend(each.slices)
    usual = {subject: mean_of(slices) for subject, slices in healthy.items() if slices}
    for act in TRANSPLANTS * [each for each in recorded if each.label != "normal"]:
        actor, host = usual[act.subject], usual[rng.choice(list(usual))]
        size = rng.uniform(*TRANSPLANTED_SIZE)
        slices = [
            {
                n: host[n] + size * (value - actor[n])
                for n, value in features.items()
                if n in host and n in actor
            }
            | {TRACKING_NOISE: features[TRACKING_NOISE]}
            for features in act.slices
        ]
        yield LabelledWalk(slices, act.label, act.subject)


def mean_of(slices: list[Features]) -> Features:
    names = sorted({name for features in slices for name in features})
    return {name: float(np.mean([each[name] for each in slices if name in each])) for name in names}


def labelled_walks(examples: list[Example], rng: np.random.Generator) -> list[LabelledWalk]:
    made = [(example.labelled(), example.recorded) for example in with_copies(examples, rng)]
    return [*(each for each, _ in made), *transplanted([each for each, recorded in made if recorded], rng)]
