"""Trains the shipped skeleton model: python -m benchmarks.train_skeleton_model DATA [--out FILE].

DATA holds skeleton/gist and skeleton/cmu. Acted gaits are slow and plain, and one lab's sensors are alike,
so three things are added: simulated limps at ordinary speeds, normal walks slowed and shortened, and
copies of every kind of walk under worse tracking. A copy keeps its subject, and so its calibration fold.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.progress import track

from gait.evidence import Features, Gait
from gait.joints import Joint
from gait.methods import LabelledWalk, save_model, train
from gait.motion import Motion
from gait.simulator import library
from gait.simulator.walk import walk
from gait.skeleton import evidence_of
from gait.tables import read_labels, read_skeleton

SHIPPED = Path(__file__).parents[1] / "gait" / "models" / "skeleton.json"
ALERT_THRESHOLD = 0.95
SIMULATED_PEOPLE = 50
LEAST_SEVERITY = 0.6
TEMPO, REACH = (0.6, 0.95), (0.6, 1.0)
TRACKING_ERROR_M, SIMULATED_ERROR_M = (0.01, 0.035), (0.0, 0.015)
GLITCHES_PER_METRE_SECOND = 40
GLITCH_FRAMES, GLITCH_M = (2, 7), (0.03, 0.07, 0.1)
KNEES = [Joint.KneeLeft, Joint.KneeRight]

Example = tuple[Motion, Gait, str]


def slowed(motion: Motion, tempo: float, reach: float) -> Motion:
    """A walk along z with slower and shorter steps."""
    return Motion(motion.time_s / tempo, motion.joints * (1.0, 1.0, reach))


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


def examples(data: Path, rng: np.random.Generator) -> Iterator[Example]:
    gist, cmu = (
        [
            (read_skeleton(f.path), f.label, f.subject)
            for f in read_labels(data / name / "labels.csv")
            if f.label
        ]
        for name in ("skeleton/gist", "skeleton/cmu")
    )
    yield from gist + cmu
    for motion, label, subject in gist[::2] + 2 * cmu:
        yield badly_tracked(motion, rng.uniform(*TRACKING_ERROR_M), rng), label, subject
        if label == "normal":
            yield slowed(motion, rng.uniform(*TEMPO), rng.uniform(*REACH)), label, subject
    for person in range(SIMULATED_PEOPLE):
        for side in (None, "left", "right"):
            cycle = library.draw(rng, side, LEAST_SEVERITY)
            motion = walk(cycle, distance_m=4.0, phase=rng.random()).motion
            yield (
                badly_tracked(motion, rng.uniform(*SIMULATED_ERROR_M), rng),
                cycle.walker.label,
                f"simulated{person}",
            )


def longest_walk(motion: Motion) -> list[Features]:
    walks: dict[int, list[Features]] = {}
    for evidence in evidence_of(motion):
        walks.setdefault(evidence.walk, []).extend(evidence.slices)
    return max(walks.values(), key=len, default=[])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, default=SHIPPED)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    made = list(examples(arguments.data, np.random.default_rng(arguments.seed)))
    walks = [
        LabelledWalk(longest_walk(motion), label, subject)
        for motion, label, subject in track(made, "Measuring", console=Console(stderr=True))
    ]
    model = train(walks, "skeleton", alert_threshold=ALERT_THRESHOLD)
    save_model(arguments.out, model)
    print(f"{arguments.out}: {model.name}, from {len(walks)} walks")
