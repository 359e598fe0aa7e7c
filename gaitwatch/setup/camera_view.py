"""Watches a source for a few seconds, and says whether that view will work."""

import time
from collections import Counter
from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from gaitwatch.gait import silhouette
from gaitwatch.gait.camera import Flag
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.figures import LEAST_SCORE, box_of
from gaitwatch.gait.joints import ANKLES
from gaitwatch.gait.pose.estimator import load_estimator
from gaitwatch.gait.pose.orientation import Turn, TurnFinder
from gaitwatch.gait.samples import Picture
from gaitwatch.gait.walks import keypoints, outlines, reasons
from gaitwatch.judge.chain import Chain
from gaitwatch.nodes.contract.messages import Frame, News, Outlines, Poses, Sampled
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.site.capacity import core_count

_SMALLEST_PX, _LOWEST_FPS, _LEAST_FEET, _STEEPEST_DEG = 80, 12, 0.5, 15
_FEWEST_SIGHTINGS = 10
_PATIENCE = 3.0
"""A busy machine may take this many times as long as the stretch that it is to watch."""


class _SeenEnough(Exception):
    pass


@dataclass
class Sight:
    """What was seen. Lists have an entry for each person in each frame."""

    posing: bool
    frames: int = 0
    span_s: float = 0.0
    cpu_s: float = 0.0
    heights_px: list[float] = field(default_factory=list)
    feet: list[bool] = field(default_factory=list)
    angles_deg: list[float] = field(default_factory=list)
    judged: set[str] = field(default_factory=set)
    unjudged: Counter[str] = field(default_factory=Counter)
    broke_off: str = ""
    turn: Turn | None = None

    @property
    def cores(self) -> float:
        return self.cpu_s / self.span_s if self.span_s else 0.0


def watch(config: Config, source: SourceSettings, seconds: float) -> Sight:
    chain = Chain(config)
    sight, times_s, full_height = Sight(bool(chain.weights)), list[float](), 0
    for stage in (silhouette, outlines, keypoints) if chain.weights else (silhouette, outlines):
        stage.warm_up()  # compiling is no part of the load
    deadline_s = started_cpu_s = 0.0
    finder = TurnFinder(load_estimator(chain.weights) if chain.weights else None)

    def see(message: Sampled) -> None:
        nonlocal deadline_s, started_cpu_s, full_height
        sample = message.sample
        if isinstance(message, Frame):
            full_height = sample.full_size[1] if isinstance(sample, Picture) and sample.full_size else 0
            sight.posing &= isinstance(sample, Picture)
            if isinstance(sample, Picture) and finder.wants(sample.time_s):
                before_s = time.thread_time()
                finder.see(sample)
                started_cpu_s += time.thread_time() - before_s
        elif isinstance(message, Poses):
            _see_joints(sight, message)
        elif isinstance(message, Outlines) and not sight.posing:
            scene = message.sample
            scale = (full_height or scene.height) / scene.height
            sight.heights_px += (scale * (scene.boxes[:, 4] - scene.boxes[:, 2])).tolist()
            sight.feet += [not flags & Flag.CUT_OFF for flags in scene.flags.tolist()]
        if not times_s:
            deadline_s, started_cpu_s = time.monotonic() + _PATIENCE * seconds, time.thread_time()
        elif sample.time_s == times_s[0]:
            return
        else:  # a time that falls is the start of a new connection or recording
            sight.span_s += max(sample.time_s - times_s[0], 0.0)
            sight.frames += sample.time_s > times_s[0]
        times_s[:] = [sample.time_s]
        sight.cpu_s = time.thread_time() - started_cpu_s
        if sight.span_s >= seconds or (source.live and not source.is_file and time.monotonic() > deadline_s):
            raise _SeenEnough

    try:
        for news in chain.messages(source.awake(), "infer", on_sample=see):
            if isinstance(news, News):
                slices = news.evidence.slices
                sight.angles_deg += [s["view_angle_deg"] for s in slices if "view_angle_deg" in s]
                sight.judged.update([news.walk_id] * bool(slices))
                sight.unjudged.update(filter(None, [news.evidence.reason]))
    except _SeenEnough:
        pass
    except (InputError, OSError) as error:
        if not sight.frames:
            raise
        sight.broke_off = str(error)
    if (turn := finder.turn) and (turn.sure or not sight.judged):
        sight.turn = replace(
            turn, clockwise_deg=round(turn.clockwise_deg + (source.rotate_deg or 0) + 180) % 360 - 180
        )
    return sight


def _see_joints(sight: Sight, message: Poses) -> None:
    size = message.sample.size or (np.inf, np.inf)
    for points in message.sample.points:
        if np.isfinite(points[:, 0]).any():
            box, ankles = box_of(points), points[ANKLES]
            inside = (ankles[:, :2] >= 0).all() and (ankles[:, :2] < size).all()
            sight.heights_px.append(float(box[3] - box[1]))
            sight.feet.append(bool(inside and (ankles[:, 2] >= LEAST_SCORE).all()))


def judge_view(sight: Sight) -> tuple[bool, str]:
    """Whether the view is known to work, and what was seen and should be changed."""
    fps = sight.frames / sight.span_s if sight.span_s else 0.0
    facts, advice = [f"{fps:.0f} frames a second"], []
    if sight.broke_off:
        facts[0] += f" for {sight.span_s:.0f} s, until it broke off ({sight.broke_off})"
    if sight.turn:
        return False, f"will not work well: {facts[0]}, and {sight.turn}."
    if fps < _LOWEST_FPS - 0.5:
        advice.append("Set the camera to 15 frames a second or more.")
    if len(sight.heights_px) >= _FEWEST_SIGHTINGS:
        height_px, feet = float(np.percentile(sight.heights_px, 75)), float(np.mean(sight.feet))
        facts += [f"people {height_px:.0f} px tall", f"feet in view {feet:.0%} of the time"]
        advice += [f"Zoom in until people are {_SMALLEST_PX} px tall or more."] * (height_px < _SMALLEST_PX)
        advice += [reasons.ADVICE[reasons.CUT_OFF]] * (feet < _LEAST_FEET)
    elif not (sight.judged or sight.unjudged):
        advice.append(f"Nobody walked by in {sight.span_s:.0f} s. Walk through the view while `check` runs.")
        return False, f"not known yet: {facts[0]}. {' '.join(advice)}"
    if sight.angles_deg:
        facts.append(f"walking at {median(sight.angles_deg):.0f} degrees to the line of sight")
    elif sight.judged and sight.heights_px:
        facts.append(f"walking within about {_STEEPEST_DEG} degrees of the line of sight")
    facts.append(f"{len(sight.judged)} of {len(sight.judged) + sight.unjudged.total()} walks judged")
    if not sight.judged:
        for reason in sight.unjudged or [reasons.TOO_FEW_STEPS]:
            advice.append(f"{reason.capitalize()}. {reasons.ADVICE.get(reason, '')}".strip())
    verdict = "will not work well" if advice else "will work"
    return not advice, " ".join([f"{verdict}: {', '.join(facts)}.", *advice])


def judge_load(sights: list[Sight], busy_cores: float) -> tuple[bool, str]:
    cores = core_count()
    needed = sum(sight.cores for sight in sights)
    left = cores - busy_cores - needed
    text = (
        f"of {cores} cores, these views took {needed:.2f} and other programs {min(busy_cores, cores):.1f},"
        f" which leaves {max(left, 0):.1f}"
    )
    if left <= 0:
        return False, f"{text}. {reasons.ADVICE[reasons.NO_TIME]}"
    return True, text + (". More people at once take more" if any(s.posing for s in sights) else "")
