"""Local cameras, through OpenCV."""

import sys
import time
from collections.abc import Iterable, Iterator

import cv2

from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire.rotation import rotated
from gaitwatch.nodes.acquire.scaling import check_size, picture_from_bgr
from gaitwatch.nodes.acquire.timeline import Timeline
from gaitwatch.nodes.contract.settings import SourceSettings

_JITTER_S = 1.0


def read_camera(source: SourceSettings) -> Iterator[Picture]:
    """`camera:0`, or a device such as `camera:/dev/video0`. Ends only with ConnectionError."""
    device = source.url.removeprefix("camera:") or "0"
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    capture = cv2.VideoCapture(int(device)) if device.isdigit() else cv2.VideoCapture(device, cv2.CAP_V4L2)
    try:
        if not capture.isOpened():
            raise ConnectionError(f"{source.url}: no such camera, or another program is using it")
        if source.fps:
            capture.set(cv2.CAP_PROP_FPS, source.fps)
        timeline, read_s = Timeline(source.fps), time.monotonic()
        while True:
            ok, image = capture.read()
            if not ok:
                raise ConnectionError(f"{source.url}: the camera stopped")
            check_size(source.url, image.shape[1], image.shape[0])
            before_s, read_s = read_s, time.monotonic()
            # Some drivers stamp nothing; the time of reading is then the best there is.
            stamp_s = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
            time_s = timeline.place(stamp_s if stamp_s > 0 else read_s, read_s - before_s + _JITTER_S)
            yield rotated(picture_from_bgr(time_s, image), source.rotate_deg)
    finally:
        capture.release()


def ask_for_cameras(sources: Iterable[SourceSettings]) -> None:
    """Call on the main thread: only there can OpenCV ask macOS for the use of cameras."""
    if sys.platform == "darwin" and any(source.url.startswith("camera:") for source in sources):
        cv2.VideoCapture(0).release()
