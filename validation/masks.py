"""Foreground masks, and the silhouettes' own tracks, against published truth."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.figures import overlap
from gaitwatch.gait.silhouette import Silhouettes
from gaitwatch.nodes.acquire.images import read_images
from validation.figures import Figure, amount
from validation.refilming import read_video
from validation.tracks import read_caviar, score

FIRST_SCORED_FRAME = 15
LEAST_IOU = 0.3


def f1(masks: Iterable[np.ndarray], sequence: Path) -> float:
    """Of any method's masks, one a frame, over all pixels. The truth's grey rim counts as foreground."""
    truths = [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in sorted(sequence.glob("groundtruth/*"))]
    found, true = (np.array([*stack][FIRST_SCORED_FRAME:]) > 0 for stack in (masks, truths))
    return float(2 * (found & true).sum() / (found.sum() + true.sum()))


def our_masks(sequence: Path, settings: CameraSettings) -> list[np.ndarray]:
    stage, masks = Silhouettes(settings), []
    for picture in read_images(sequence / "input", fps=30):
        stage.push(picture)
        masks.append(stage.mask())
    return masks


def opencv_masks(sequence: Path, subtractor: cv2.BackgroundSubtractor) -> list[np.ndarray]:
    """With its defaults, shadows off the mask, and a 3×3 opening."""
    masks = (subtractor.apply(cv2.imread(str(path))) == 255 for path in sorted(sequence.glob("input/*")))
    return [cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3))) for mask in masks]


def _tracks(folder: Path) -> Iterator[Figure]:
    truth, stage = read_caviar(folder / "corridor_boxes.xml"), Silhouettes(CameraSettings())
    found = {
        frame: {int(box[0]): box[1:] for box in stage.push(picture).boxes}
        for frame, picture in zip(truth, read_video(folder / "corridor.mpg"), strict=False)
    }
    alone = {
        frame: {
            p: box for p, box in boxes.items() if not any(overlap(box, boxes[q]) for q in boxes if q != p)
        }
        for frame, boxes in truth.items()
    }
    scores = score(truth, found, LEAST_IOU)
    for row, value in {
        "recall": scores["recall"],
        "recall of those who touch nobody": score(alone, found, LEAST_IOU)["recall"],
        "precision": scores["precision"],
        "MOTA": scores["mota"],
    }.items():
        yield amount(f"CAVIAR corridor: {row}", "`background`", value, "higher", 3)


def measure(data: Path) -> Iterator[Figure]:
    for sequence in sorted(path.parent for path in data.glob("video/masks/*/input")):
        row = f"{sequence.name}: F1"
        for method in ("background", "difference"):
            masks = our_masks(sequence, CameraSettings(silhouette_method=method))
            yield amount(row, f"`{method}`", f1(masks, sequence), "higher", 2)
        cv2.setRNGSeed(0)  # KNN samples its history at random
        theirs = {"MOG2": cv2.createBackgroundSubtractorMOG2(), "KNN": cv2.createBackgroundSubtractorKNN()}
        for name, subtractor in theirs.items():
            yield amount(row, f"OpenCV {name}", f1(opencv_masks(sequence, subtractor), sequence), "", 2)
    yield from _tracks(data / "video/tracks")
