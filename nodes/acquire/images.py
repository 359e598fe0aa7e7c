"""A folder of images, as one video."""

import logging
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from PIL import ExifTags, Image

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.samples import DEFAULT_FPS
from gaitwatch.nodes.acquire.scaling import MAX_PIXELS, check_size, picture_from_bgr
from gaitwatch.nodes.acquire.timeline import say_guessed
from gaitwatch.nodes.contract.readings import Decoded

log = logging.getLogger(__name__)

_SUFFIXES = {".png", ".jpg", ".jpeg", ".jfif", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm", ".pnm"}
_TRANSPOSING = (5, 6, 7, 8)  # of Exif's orientations, which OpenCV applies

warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)  # our own limit is lower


def read_images(folder: Path, fps: float | None = None) -> Iterator[Decoded]:
    """In name order, with numbers counted as numbers, so that 2.png comes before 10.png."""
    paths = [p for p in folder.iterdir() if p.suffix.lower() in _SUFFIXES and not p.name.startswith(".")]
    readable = False
    for index, path in enumerate(sorted(paths, key=_natural)):
        image, pixel_aspect = _read(path)
        if image is None:
            log.warning("%s is not a readable image; skipped", path)
            continue
        if not (readable or fps):
            say_guessed(folder, DEFAULT_FPS)
        readable = True
        yield picture_from_bgr(index / (fps or DEFAULT_FPS), image, pixel_aspect)
    if not readable:
        raise InputError(
            f"{folder}: the folder holds no readable images; give the folder that has the frames"
        )


def _read(path: Path) -> tuple[np.ndarray | None, float]:
    """The upright image, and its pixels' aspect ratio. Its size is checked before it is decoded."""
    try:
        with Image.open(path) as header:
            check_size(str(path), *header.size)
            across, down = next(
                (header.info[key] for key in ("jfif_density", "aspect", "dpi") if key in header.info), (1, 1)
            )
            if across != down and header.getexif().get(ExifTags.Base.Orientation) in _TRANSPOSING:
                across, down = down, across
        image = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(
            f"{path}: the image is outside the limits; use at most {MAX_PIXELS / 1e6:.1f} megapixels"
        ) from None
    except (OSError, ValueError, cv2.error):
        return None, 1.0
    return image, float(down / across) if across and down else 1.0


def _natural(path: Path) -> list[str | int]:
    parts = re.split(r"(\d+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]
