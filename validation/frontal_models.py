"""Every frontal model on real approaches, side by side."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np

from gaitwatch.gait.camera import FrontalCurve
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.outlines.curves import CurveFit, fit_curve
from gaitwatch.judge.analysis import gather_evidence
from validation.figures import Figure, amount
from validation.modalities import without_pose
from validation.stability import stability_index

STABILITY_PARAMETERS = ("approach_rate_hz", "stride_hz", "p1", "p2", "g1", "g2", "b1")


def fit(model: FrontalCurve, walk: Evidence) -> tuple[CurveFit, CurveFit]:
    curves = (walk.signals[name] for name in ("time_s", "width_px", "height_px"))
    return fit_curve(model, *curves, walk.measures["cadence_spm"] / 120)


def parameters(walk: Evidence) -> dict[str, float]:
    width, height = fit("time_warp", walk)
    return {name: abs((width.parameters | height.parameters)[name]) for name in STABILITY_PARAMETERS}


@cache
def _people(data: Path) -> list[dict[str, Evidence]]:
    """Each one's walks, by direction."""
    clips = sorted(data.glob("video/approach/*.mp4"))
    with without_pose():
        return [{news.direction: news for news in gather_evidence(clip) if news.signals} for clip in clips]


def measure(data: Path) -> Iterator[Figure]:
    walks = [person["toward"] for person in _people(data) if "toward" in person]
    for model in get_args(FrontalCurve):
        scores = [[(one.rss_px2, one.aic, one.caic) for one in fit(model, walk)] for walk in walks]
        for curve, medians in zip(("Width", "Height"), np.median(scores, axis=0), strict=True):
            for name, median in zip(("RSS", "AIC", "cAIC"), medians, strict=True):
                yield amount(f"`{model}`", f"{curve}: {name}", median, "lower")


def stability(data: Path) -> Iterator[Figure]:
    both = [person for person in _people(data) if len(person) == 2]
    index = stability_index(*([parameters(person[way]) for person in both] for way in ("toward", "away")))
    for name in STABILITY_PARAMETERS:
        yield amount("Stability index D", f"`{name}`", index[name], "", 2)
