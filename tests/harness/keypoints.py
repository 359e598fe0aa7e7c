"""Simulated walks as a pose network would see them."""

import numpy as np

from gaitwatch.gait.motion import Motion2D
from gaitwatch.gait.simulator import stored
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.nodes.alert.verdicts import Verdicts
from gaitwatch.nodes.contract.messages import End, Origin, Outlines, Poses
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.infer.node import InferNode
from validation.pose_errors import PoseErrors, seen_from

ORIGIN = Origin("corridor", "session", "seed", None, live=False)
SLIGHT = PoseErrors(0.003, 0.003, 0.0, 0.0, 0.0)


def cycle(side=None):
    return stored.nearest(Walker(speed_mps=1.0, limp=Limp(side, severity=1.0) if side else None))


def seen(side=None, heading_deg=90, errors=SLIGHT, distance_m=5.0, fps=15, seed=0):
    motion = walk(cycle(side), distance_m).motion
    flat = seen_from(motion, heading_deg, np.random.default_rng(seed), errors, fps)
    return Motion2D(flat.time_s, flat.points, (1920, 1080))


def one_after_another(*motions, pause_s=0.0, fps=15):
    """The person stands still in between, and goes on from where they stopped."""
    parts = [motions[0].points]
    for motion in motions[1:]:
        last = parts[-1][-1:]
        sway = np.random.default_rng(0).normal(0, 0.1, (round(pause_s * fps), *last.shape[1:]))
        shift = (last[0, 0, 0] - motion.points[0, 0, 0]) * (1, 1, 0)
        parts += [last + sway * (1, 1, 0), motion.points + shift]
    points = np.concatenate(parts)
    return Motion2D(np.arange(len(points)) / fps, points)


def events(samples, **settings):
    """Of scenes and keypoints, through the fit and infer nodes."""
    messages = [(Poses if hasattr(s, "points") else Outlines)(ORIGIN, 0.0, s) for s in samples]
    return events_of(messages, **settings)


def events_of(messages, **settings):
    config = Config(sources=[SourceSettings(name="corridor", url="a.mp4", **settings)])
    fit, infer, verdicts = FitNode(config), InferNode(config), Verdicts()
    return [
        event
        for message in [*messages, End(ORIGIN, 0.0, last=True)]
        for _, news in fit.handle(message)
        for _, belief in infer.handle(news)
        for event in verdicts.handle(belief)
    ]


def records(samples, **settings):
    return [event.record for event in events(samples, **settings) if event.kind == "walk"]
