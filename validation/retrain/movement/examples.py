"""The windows that the network learns from. Each keeps its fold and its kinds, so either can be left out."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from numpy.random import Generator

from gaitwatch.gait.evidence import GAITS
from gaitwatch.gait.motion import Motion
from gaitwatch.gait.walks.movement.features import SIGNS
from gaitwatch.gait.walks.movement.window import DURATION_S, FEWEST_FRAMES, HIP, window_of
from validation.retrain.movement import deviations, habits, real, sensing
from validation.retrain.movement.bodies import (
    HEALTHY,
    NOT_WALKING,
    PATIENT,
    Truth,
    abnormal_body,
    healthy_body,
    made_walk,
    truth_of,
)
from validation.retrain.movement.deviations import DEVIATIONS
from validation.retrain.movement.rendered import filmed_tracks
from validation.subjects import fold

_ABNORMAL_SHARE = 0.45
_WINDOWS_A_CLIP, _CUT_SHARE, _SHORTEST_S = 3, 0.45, 1.35
_ENTRANCE_SHARE = 0.45
_ANTALGIC_SHARE = 0.35
"""Of real tracks' limps. It is the commonest limp, and the hardest to see through real errors."""
_STEPPING_MPS = 0.12
_MISSTEP_SHARE = 0.1
_UNALTERED_SHARE = 0.2
_BATCH = 200


@dataclass(frozen=True)
class Clip:
    time_s: np.ndarray
    points: np.ndarray
    truth: Truth
    subject: str
    readable: np.ndarray
    """For each frame: whether they walk, with their legs in view."""


def projected_walk(data: Path, rng: Generator, kinds: list[str] | None = None, acted: bool = False) -> Clip:
    if kinds is None:
        kinds = deviations.draw(rng) if rng.random() < _ABNORMAL_SHARE else []
    body = abnormal_body(data, rng) if acted else healthy_body(data, rng)
    walk, truth = made_walk(body, kinds, rng)
    if not acted and rng.random() < _MISSTEP_SHARE:
        deviations.misstep(walk, rng)
    # Healthy walks are seen from the same sides as abnormal ones, or the view would be evidence.
    seen_from = DEVIATIONS[(kinds or deviations.draw(rng))[0]].seen_from
    motion, stepping = walk.motion(), np.abs(walk.advance_m[:, 1]) / walk.duration_s > _STEPPING_MPS
    time_s, points = _seen(motion, "anywhere" if acted else seen_from, rng)
    if rng.random() < 0.05:
        sensing.hide_knees(time_s, points, rng)
    readable = (np.interp(time_s, motion.time_s, stepping) > 0.5) | bool(truth.kinds)
    return Clip(*_spoilt(time_s, points, np.exp(rng.normal(0, 0.6)), rng), truth, body.subject, readable)


def acted_walk(data: Path, rng: Generator) -> Clip:
    return projected_walk(data, rng, [], acted=True)


def no_walk(data: Path, rng: Generator) -> Clip:
    body, what = (
        healthy_body(data, rng),
        rng.choice(["fidget", "sidestep", "run", "hidden"], p=[0.42, 0.18, 0.15, 0.25]),
    )
    walk, _ = made_walk(body, [], rng)
    if what != "hidden":
        {"fidget": habits.fidget, "sidestep": habits.sidestep, "run": habits.run}[what](walk, rng)
    time_s, points = _seen(walk.motion(), "anywhere", rng)
    if what == "hidden":
        sensing.hide_legs(time_s, points, rng)
    spoilt = _spoilt(time_s, points, np.exp(rng.normal(0.2, 0.6)), rng)
    return Clip(*spoilt, NOT_WALKING, body.subject, np.zeros(len(time_s), bool))


def _seen(motion: Motion, seen_from: str, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    heading_deg = rng.choice([-1, 1]) * sensing.slant_deg(seen_from, rng) + 180 * (rng.random() < 0.45)
    time_s = sensing.frame_times(motion.time_s[-1], rng)
    return time_s, sensing.projected(motion, heading_deg, time_s, rng)


def _spoilt(
    time_s: np.ndarray, points: np.ndarray, errors: float, rng: Generator
) -> tuple[np.ndarray, np.ndarray]:
    sensing.add_pose_errors(time_s, points, errors, rng)
    return sensing.add_camera_faults(time_s, points, rng)


def _refilmed(clip: Clip, rng: Generator) -> Clip:
    """Real pose output, now and then at a lower rate or with more errors."""
    period_s = 1 / rng.choice(list(sensing.FRAME_RATES), p=list(sensing.FRAME_RATES.values()))
    every = max(round(period_s / np.median(np.diff(clip.time_s))), 1)
    kept = slice(rng.integers(every), None, every)
    errors = rng.exponential(0.8) * (rng.random() < 0.6)
    time_s, points = _spoilt(clip.time_s[kept], clip.points[kept].copy(), errors, rng)
    return replace(clip, time_s=time_s, points=points, readable=clip.readable[kept])


def retaken(track: real.RealTrack, rng: Generator, abnormal_share: float) -> Clip:
    """A healthy track gets both labels, so that its own errors are no evidence."""
    if track.truth != HEALTHY or not track.passes or rng.random() < _UNALTERED_SHARE:
        pace = rng.uniform(0.7, 1.1) if track.truth == PATIENT else np.exp(rng.normal(0, 0.1))
        return _refilmed(
            Clip(pace * track.time_s, track.points, track.truth, track.subject, track.readable), rng
        )
    part, kinds = track.passes[rng.integers(len(track.passes))], []
    hidden = "side" if abs(part.toward) > abs(part.rightward) else "front"
    if rng.random() < abnormal_share:
        kinds = ["hurried_stance"] if rng.random() < _ANTALGIC_SHARE else []
        while not kinds or DEVIATIONS[kinds[0]].seen_from == hidden:
            kinds = deviations.draw(rng)
    if rng.random() < 0.5:
        track, part = real.in_a_mirror(track, part)
    truth = truth_of(kinds) if kinds else HEALTHY
    return _refilmed(
        Clip(*real.altered(track, part, kinds, rng), truth, track.subject, track.readable[part.frames]), rng
    )


def _real(name: str, truth: Truth, abnormal_share: float = 0.55) -> Callable[[Path, Generator], Clip]:
    def clip(data: Path, rng: Generator) -> Clip:
        tracks = [track for track in real.real_tracks(data)[name] if track.truth == truth]
        return retaken(tracks[rng.integers(len(tracks))], rng, abnormal_share)

    return clip


SOURCES: dict[str, tuple[Callable[[Path, Generator], Clip], int]] = {
    "projected": (projected_walk, 25_000),
    "acted": (acted_walk, 3_600),
    "no_walk": (no_walk, 3_000),
    "patients": (_real("pose/koa", PATIENT), 3_000),
    "controls": (_real("pose/koa", HEALTHY, 0.25), 2_800),
    "brisk": (_real("pose/brisk", HEALTHY), 4_400),
    "approach": (_real("video/approach", HEALTHY, 0.6), 6_000),
}
"""How each kind of clip is made, and how many."""
FILMED_ALONE, FILMED_CROWDS, TAKES_OF_FILMED = 280, 40, 42


@dataclass(frozen=True)
class Examples:
    """Each array has a row for each window."""

    windows: np.ndarray
    gaits: np.ndarray
    """Which of `GAITS` are right answers. All are, where nothing is known."""
    readable: np.ndarray
    """1, 0, or NaN where it is in doubt."""
    sign: np.ndarray
    """An index of `SIGNS`, or -1."""
    fold: np.ndarray
    kinds: np.ndarray
    """Joined by spaces."""
    source: np.ndarray

    def where(self, rows: np.ndarray) -> "Examples":
        return Examples(*(getattr(self, field.name)[rows] for field in fields(self)))

    def without(self, left_out_fold: int | None, kinds: Collection[str] = ()) -> "Examples":
        names, index = np.unique(self.kinds, return_inverse=True)
        allowed = np.array([not set(name.split()) & set(kinds) for name in names])
        return self.where(allowed[index] & (self.fold != left_out_fold))

    @classmethod
    def joined(cls, parts: list["Examples"]) -> "Examples":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def _rows(clip: Clip, source: str, rng: Generator) -> Iterator[tuple]:
    """A walk's first windows are short, so some are cut."""
    time_s, first = clip.time_s, clip.truth.kinds[0] if clip.truth.kinds else ""
    sign = list(SIGNS).index(DEVIATIONS[first].sign) if first in DEVIATIONS else -1
    for _ in range(_WINDOWS_A_CLIP):
        cut = rng.random() < _CUT_SHARE
        length_s = rng.uniform(_SHORTEST_S, DURATION_S + 0.1) if cut else DURATION_S + 0.1
        end_s = time_s[
            min(
                np.searchsorted(time_s, rng.uniform(min(time_s[0] + length_s, time_s[-1]), time_s[-1])),
                len(time_s) - 1,
            )
        ]
        part = (time_s > end_s - length_s) & (time_s <= end_s)
        points = clip.points[part]
        if cut and rng.random() < _ENTRANCE_SHARE:
            sensing.add_entrance(time_s[part], points, rng)
        if (window := window_of(time_s[part], points, end_s)) is None:
            continue
        share = clip.readable[part & np.isfinite(clip.points[:, HIP.start, 0]) | (time_s == end_s)].mean()
        readable = 1.0 if share > 0.7 else 0.0 if share < 0.45 else np.nan
        # What cannot be read must not read as a limp either, and a hidden limp teaches nothing.
        right = GAITS if clip.truth.kinds and share < 0.5 else clip.truth.gaits or ("normal",)
        gaits = [gait in right for gait in GAITS]
        yield (
            window.astype(np.float16),
            gaits,
            readable,
            sign,
            fold(clip.subject),
            " ".join(clip.truth.kinds),
            source,
        )


def _examples(clips: Iterator[Clip], source: str, rng: Generator) -> list[Examples]:
    rows = [row for clip in clips if len(clip.time_s) > 8 for row in _rows(clip, source, rng)]
    return [Examples(*map(np.array, zip(*rows, strict=True)))] if rows else []


def made_batch(data: Path, source: str, number: int, seed: int, clips: int = _BATCH) -> list[Examples]:
    rng = np.random.default_rng([seed, list(SOURCES).index(source), number])
    return _examples((SOURCES[source][0](data, rng) for _ in range(clips)), source, rng)


def filmed_batch(data: Path, number: int, crowd: bool, seed: int) -> list[Examples]:
    rng = np.random.default_rng([seed, len(SOURCES) + crowd, number])
    tracks = [
        real.of_filmed(track)
        for track in filmed_tracks(data, number, crowd)
        if len(track.time_s) > FEWEST_FRAMES
    ]
    takes = [
        track
        for track in tracks
        for _ in range(TAKES_OF_FILMED if track.passes and track.truth == HEALTHY else TAKES_OF_FILMED // 3)
    ]
    return _examples((retaken(track, rng, _ABNORMAL_SHARE) for track in takes), "rendered", rng)


def examples(data: Path, seed: int) -> Examples:
    """Each batch has a seed of its own, so it does not matter which process makes it."""
    jobs = [
        delayed(made_batch)(data, source, number, seed)
        for source, (_, clips) in SOURCES.items()
        for number in range(clips // _BATCH)
    ]
    for crowd, scenes in ((False, FILMED_ALONE), (True, FILMED_CROWDS)):
        jobs += [delayed(filmed_batch)(data, number, crowd, seed) for number in range(scenes)]
    return Examples.joined([part for parts in Parallel(-1)(jobs) for part in parts])
