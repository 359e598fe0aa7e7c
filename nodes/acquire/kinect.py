"""A Kinect v2: `kinect:` gives skeletons, and `kinect:depth` depth with the body index.

Written against pykinect2's source and tested on a fake of it. It has not been run on a real sensor.
"""

import ctypes
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from types import ModuleType
from typing import Any

import numpy as np

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.samples import Bodies, DepthMap
from gaitwatch.nodes.acquire.kinect_driver import default_sensor, load_driver

_DEPTH_SHAPE = (424, 512)
_SECONDS_PER_TICK = 1e-7
_POLL_S = 0.004
_FIRST_FRAME_S = 10.0
"""The sensor takes a few seconds to start, and opening it succeeds even when none is plugged in."""
_SILENCE_S = 3.0


def read_kinect(url: str) -> Iterator[Bodies | DepthMap]:
    """Raises InputError where the driver is lacking, and ConnectionError if the sensor is absent or stops."""
    if url not in ("kinect:", "kinect:depth"):
        raise InputError(f"{url}: is no Kinect stream; use kinect: for skeletons, or kinect:depth")
    driver = load_driver()
    if url == "kinect:":
        return _stream(driver, driver.FrameSourceTypes_Body, _BodyReader(driver).read)
    return _stream(driver, driver.FrameSourceTypes_Depth | driver.FrameSourceTypes_BodyIndex, _read_depth)


def _stream(
    driver: ModuleType, sources: int, read: Callable[[Any], Bodies | DepthMap]
) -> Iterator[Bodies | DepthMap]:
    try:
        sensor = default_sensor(driver)
        sensor.Open()
    except (OSError, ValueError, driver.COMError) as error:
        raise ConnectionError(f"the Kinect cannot be opened ({error}); check its cable and power") from error
    try:
        reader = sensor.OpenMultiSourceFrameReader(sources)
        deadline, latest_s = time.monotonic() + _FIRST_FRAME_S, None
        while time.monotonic() < deadline:
            sample = _poll(driver, reader, read)
            if sample is None or sample.time_s == latest_s:
                time.sleep(_POLL_S)
                continue
            yield sample
            deadline, latest_s = time.monotonic() + _SILENCE_S, sample.time_s
        problem = "the Kinect has stopped sending" if sensor.IsAvailable else "no Kinect is connected"
        raise ConnectionError(f"{problem}; check its power, and that it has a USB 3 port")
    except driver.COMError as error:
        raise ConnectionError(f"the Kinect failed ({error}); check its cable and power") from error
    finally:
        with suppress(driver.COMError):
            sensor.Close()


def _poll(
    driver: ModuleType, reader: Any, read: Callable[[Any], Bodies | DepthMap]
) -> Bodies | DepthMap | None:
    """The sensor sends nothing while a frame is held, so none may outlive this call."""
    try:
        return read(reader.AcquireLatestFrame())
    except (driver.COMError, ValueError):  # no new frame yet, or one that expired and left a null pointer
        return None


def _read_depth(frames: Any) -> DepthMap:
    depth_frame = frames.depthFrameReference.AcquireFrame()
    index_frame = frames.bodyIndexFrameReference.AcquireFrame()
    depth, index = np.empty(_DEPTH_SHAPE, np.uint16), np.empty(_DEPTH_SHAPE, np.uint8)
    depth_frame.CopyFrameDataToArray(depth.size, depth.ctypes.data_as(ctypes.POINTER(ctypes.c_ushort)))
    index_frame.CopyFrameDataToArray(index.size, index.ctypes.data_as(ctypes.POINTER(ctypes.c_ubyte)))
    # The sensor's images are mirrored; its skeletons are not.
    return DepthMap(
        depth_frame.RelativeTime * _SECONDS_PER_TICK, depth[:, ::-1].copy(), index[:, ::-1].copy()
    )


class _BodyReader:
    def __init__(self, driver: ModuleType) -> None:
        self._driver = driver
        self._numbers = count(1)
        self._tracks: dict[int, int] = {}
        """By tracking id, which is too large for JSON readers to keep exact."""

    def read(self, frames: Any) -> Bodies:
        frame = frames.bodyFrameReference.AcquireFrame()
        # comtypes releases a body each time that its slot is read, so slots are read once and never reused.
        slots = (ctypes.POINTER(self._driver.IBody) * self._driver.KINECT_SKELETON_COUNT)()
        frame.GetAndRefreshBodyData(len(slots), slots)
        bodies = {body.TrackingId: body for body in slots if body and body.IsTracked}
        self._tracks = {key: self._tracks.get(key) or next(self._numbers) for key in bodies}
        joints = np.full((len(bodies), len(Joint), 3), np.nan)
        inferred = np.zeros((len(bodies), len(Joint)), bool)
        for i, body in enumerate(bodies.values()):
            seen = (self._driver._Joint * len(Joint))()
            body.GetJoints(len(seen), seen)
            for joint in seen:
                if joint.TrackingState != self._driver.TrackingState_NotTracked:
                    joints[i, joint.JointType] = joint.Position.x, joint.Position.y, joint.Position.z
                    inferred[i, joint.JointType] = joint.TrackingState == self._driver.TrackingState_Inferred
        plane = frame.FloorClipPlane
        floor = [plane.x, plane.y, plane.z, plane.w] if plane.y else None
        return Bodies(
            frame.RelativeTime * _SECONDS_PER_TICK, list(self._tracks.values()), joints, inferred, floor
        )
