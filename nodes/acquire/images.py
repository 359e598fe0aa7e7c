"""A folder of images, as one video."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from gait.errors import InputError
from gait.samples import DEFAULT_FPS, Picture
from nodes.acquire.scaling import check_size, picture_from_bgr

log = logging.getLogger(__name__)

_SUFFIXES = {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}


def read_images(folder: Path, fps: float | None = None) -> Iterator[Picture]:
    """In name order, with numbers counted as numbers, so that 2.png comes before 10.png."""
    paths = [p for p in folder.iterdir() if p.suffix.lower() in _SUFFIXES and not p.name.startswith(".")]
    readable = False
    for index, path in enumerate(sorted(paths, key=_natural)):
        data = np.fromfile(path, np.uint8)
        image = cv2.imdecode(data, cv2.IMREAD_COLOR) if data.size else None
        if image is None:
            log.warning("%s is not a readable image; skipped", path)
            continue
        check_size(str(path), image.shape[1], image.shape[0])
        readable = True
        yield picture_from_bgr(index / (fps or DEFAULT_FPS), image)
    if not readable:
        raise InputError(
            f"{folder}: the folder holds no readable images; give the folder that has the frames"
        )


def _natural(path: Path) -> list[str | int]:
    parts = re.split(r"(\d+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]
