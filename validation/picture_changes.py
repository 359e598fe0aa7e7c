"""Whether what cameras do to a picture changes the verdict on the same walk."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from gaitwatch.gait.files.tables import read_labels
from gaitwatch.gait.verdicts.methods.features import opposite
from gaitwatch.nodes.alert.verdicts import Record
from validation.cross_validation import without_each_fold
from validation.figures import Figure
from validation.modalities import alerts, main_walk
from validation.pose_cache import Samples, cached, samples_in, samples_of
from validation.refilming import redrawn
from validation.strangers import Clip, Runs, row, run

EVERY = {"side": 13, "retimed": 5, "abnormal": 1}
"""Every so many labelled clips of each set are used."""


def _resized(image: np.ndarray, across: float, down: float) -> np.ndarray:
    size = (round(image.shape[1] * across / 2) * 2, round(image.shape[0] * down / 2) * 2)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def _at_night(image: np.ndarray) -> np.ndarray:
    grey = 0.5 * cv2.cvtColor(image, cv2.COLOR_BGR2GRAY).astype(np.float32)
    noise = np.random.default_rng(int(grey.sum())).standard_normal(grey.shape, np.float32)
    return cv2.cvtColor(cv2.convertScaleAbs(grey + 4 * noise), cv2.COLOR_GRAY2BGR)


def _rolled(image: np.ndarray) -> np.ndarray:
    turn = cv2.getRotationMatrix2D((image.shape[1] / 2, image.shape[0] / 2), 6, 0.92)
    return cv2.warpAffine(image, turn, image.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)


CHANGES: dict[str, Callable[[Path, Path], Path]] = {
    "Mirrored": partial(redrawn, change=lambda image: cv2.flip(image, 1)),
    "At half size": partial(redrawn, change=lambda image: _resized(image, 0.5, 0.5)),
    "Squeezed from 16:9 to 4:3": partial(redrawn, change=lambda image: _resized(image, 0.75, 1)),
    "Grey, dim and noisy": partial(redrawn, change=_at_night),
    "Rolled by 6°": partial(redrawn, change=_rolled),
    "Compressed to CRF 35": partial(redrawn, crf=35),
    "At 10 frames a second": partial(redrawn, fps=10),
}


def _changed(clip: Path, change: str) -> Samples:
    def posed() -> Samples:
        with tempfile.TemporaryDirectory() as folder:
            return samples_in(CHANGES[change](clip, Path(folder) / clip.name))

    return cached(f"{clip.parent.name}_{clip.stem}_{''.join(filter(str.isalnum, change))}", posed)


def _outcome(records: list[Record], mirrored: bool = False) -> tuple[str, bool]:
    gait = (main_walk(records) or {}).get("gait", "")
    return opposite(gait) if mirrored else gait, alerts(records)


def measure(data: Path) -> Iterator[Figure]:
    files = [
        file
        for name, every in EVERY.items()
        for file in [file for file in read_labels(data / "video" / name / "labels.csv") if file.label][
            ::every
        ]
    ]
    clips = [Clip(file.path.stem, file.subject, file.label, partial(samples_of, file.path)) for file in files]
    models = without_each_fold(data)
    plain = run(clips, models)
    every: Runs = [[] for _ in models]
    for change in CHANGES:
        again = [
            replace(clip, samples=partial(_changed, file.path, change))
            for clip, file in zip(clips, files, strict=True)
        ]
        compared = [
            [
                (clip, [{"differs": _outcome(was) != _outcome(now, change == "Mirrored")}])
                for (clip, was), (_, now) in zip(*pair, strict=True)
            ]
            for pair in zip(plain, run(again, models), strict=True)
        ]
        yield from row(change, compared, lambda _, found: [found[0]["differs"]], "lower")
        every = [before + more for before, more in zip(every, compared, strict=True)]
    yield from row("All", every, lambda _, found: [found[0]["differs"]], "lower")
