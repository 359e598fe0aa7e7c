"""Foreground masks and tracks against published truth: python -m validation.masks DATA."""

import argparse
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.figures import overlap
from gaitwatch.gait.silhouette import Silhouettes
from gaitwatch.nodes.acquire.images import read_images
from gaitwatch.nodes.acquire.video import read_video

FIRST_SCORED_FRAME = 15
LEAST_IOU = 0.3
Boxes = dict[int, np.ndarray]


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


def true_boxes(path: Path) -> list[Boxes]:
    """CAVIAR's XML: for each frame, each person's left, top, right and bottom."""
    frames = []
    for frame in ElementTree.parse(path).iter("frame"):
        frames.append({})
        for person in frame.iterfind("objectlist/object"):
            x, y, w, h = (float(next(person.iter("box")).attrib[key]) for key in ("xc", "yc", "w", "h"))
            frames[-1][int(person.attrib["id"])] = np.array([x - w / 2, y - h / 2, x + w / 2, y + h / 2])
    return frames


def tracking(folder: Path) -> dict[str, float]:
    """The CLEAR MOT measures, and the recall of people whose true box touches nobody else's."""
    stage, counts, known = Silhouettes(CameraSettings()), Counter[str](), {}
    scenes = map(stage.push, read_video(folder / "corridor.mpg"))
    for scene, truth in zip(scenes, true_boxes(folder / "corridor_boxes.xml"), strict=False):
        people, tracks = list(truth), scene.boxes[:, 0]
        overlaps = np.array([[overlap(truth[person], box[1:]) for box in scene.boxes] for person in people])
        overlaps = overlaps.reshape(len(people), len(tracks))
        kept = np.array([[known.get(person) == track for track in tracks] for person in people])
        worth = (overlaps >= LEAST_IOU) * (overlaps + kept.reshape(overlaps.shape))
        pairs = zip(*linear_sum_assignment(worth, maximize=True), strict=True)
        matched = {people[i]: tracks[j] for i, j in pairs if worth[i, j]}
        alone = {p for p in people if not any(overlap(truth[p], truth[q]) for q in people if q != p)}
        switches = sum(known.get(person, track) != track for person, track in matched.items())
        counts.update(true=len(people), found=len(tracks), matched=len(matched), switches=switches)
        counts.update(alone=len(alone), alone_matched=len(alone & set(matched)))
        known |= matched
    errors = counts["true"] + counts["found"] - 2 * counts["matched"] + counts["switches"]
    return {
        "recall": counts["matched"] / counts["true"],
        "recall_alone": counts["alone_matched"] / counts["alone"],
        "precision": counts["matched"] / counts["found"],
        "id_switches": counts["switches"],
        "mota": 1 - errors / counts["true"],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    video = parser.parse_args().data / "video"
    for sequence in sorted(path.parent for path in video.glob("masks/*/input")):
        methods = {
            "background": our_masks(sequence, CameraSettings()),
            "difference": our_masks(sequence, CameraSettings(silhouette_method="difference")),
            "MOG2": opencv_masks(sequence, cv2.createBackgroundSubtractorMOG2()),
            "KNN": opencv_masks(sequence, cv2.createBackgroundSubtractorKNN()),
        }
        print(
            f"{sequence.name} F1:", ", ".join(f"{name} {f1(m, sequence):.3f}" for name, m in methods.items())
        )
    print("Tracking:", ", ".join(f"{name} {value:.3g}" for name, value in tracking(video / "tracks").items()))
