"""Every frontal model on real approaches, side by side: python -m benchmarks.frontal_models DATA."""

import argparse
import time
from pathlib import Path
from typing import get_args

import numpy as np

from gaitwatch.gait.camera import FrontalCurve
from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.walks.outlines.family import CurveFit, fit_curve
from gaitwatch.judge.analysis import gather_evidence
from validation.stability import stability_index

STABILITY_PARAMETERS = ("approach_rate_hz", "stride_hz", "p1", "p2", "g1", "g2", "b1")


def fit(model: FrontalCurve, walk: Evidence) -> tuple[CurveFit, CurveFit]:
    curves = (walk.signals[name] for name in ("time_s", "width_px", "height_px"))
    return fit_curve(model, *curves, walk.measures["cadence_spm"] / 120)


def parameters(walk: Evidence) -> dict[str, float]:
    width, height = fit("time_warp", walk)
    return {name: abs((width.parameters | height.parameters)[name]) for name in STABILITY_PARAMETERS}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    clips = sorted(parser.parse_args().data.glob("video/approach/*.mp4"))
    people = [{news.direction: news for news in gather_evidence(clip) if news.signals} for clip in clips]
    walks = [person["toward"] for person in people if "toward" in person]
    print(f"Medians of {len(walks)} walks: RSS, AIC and cAIC of width, the same of height, and ms a fit")
    for model in get_args(FrontalCurve):
        started = time.process_time()
        scores = [[(one.rss_px2, one.aic, one.caic) for one in fit(model, walk)] for walk in walks]
        cost_ms = (time.process_time() - started) / len(walks) * 1e3
        print(
            f"{model:10}",
            *(f"{score:7.0f}" for score in np.median(scores, axis=0).ravel()),
            f"{cost_ms:7.2f}",
        )
    both = [person for person in people if len(person) == 2]
    index = stability_index(*([parameters(person[way]) for person in both] for way in ("toward", "away")))
    print(
        "Stability index D:",
        ", ".join(f"{name} {index[name]:.2f}" for name in sorted(index, key=index.__getitem__)),
    )
