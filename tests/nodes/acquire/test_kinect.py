"""Against a fake with the names, structures and errors of pykinect2's PyKinectV2."""

import ctypes
import sys
import weakref
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk
from gaitwatch.gait.verdicts.methods import shipped_model
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.walks.skeletons import SkeletonTracks
from gaitwatch.nodes.acquire import kinect, kinect_driver

E_PENDING = -0x7FFFFFF6
FIRST_ID = 72057594037928000
TICKS_PER_FRAME = 333_333


class COMError(Exception):
    pass


class Point(ctypes.Structure):
    _fields_ = [(axis, ctypes.c_float) for axis in "xyz"]


class FakeJoint(ctypes.Structure):
    _fields_ = [("JointType", ctypes.c_int), ("Position", Point), ("TrackingState", ctypes.c_int)]


class IBody(ctypes.Structure):
    _fields_ = [("id", ctypes.c_ulonglong), ("joints", FakeJoint * 25)]


# comtypes puts an interface's members on its pointer type.
BodyPointer = ctypes.POINTER(IBody)
BodyPointer.IsTracked = property(lambda body: body.contents.id != 0)
BodyPointer.TrackingId = property(lambda body: body.contents.id)
BodyPointer.GetJoints = lambda body, capacity, out: ctypes.memmove(out, body.contents.joints, 20 * capacity)


class Frame:
    """A multi-source frame, which also stands for its own references and parts."""

    def __init__(self, number, skeletons):
        self.RelativeTime = (1000 + number) * TICKS_PER_FRAME
        self.FloorClipPlane = SimpleNamespace(x=0.0, y=1.0, z=0.0, w=1.0)
        self.skeletons = skeletons

    bodyFrameReference = depthFrameReference = bodyIndexFrameReference = property(lambda self: self)

    def AcquireFrame(self):
        return self

    def GetAndRefreshBodyData(self, capacity, slots):
        assert capacity == 6
        for slot in range(capacity):
            body = IBody()
            if (joints := self.skeletons.get(slot)) is not None:
                body.id = FIRST_ID + slot
                for j, position in zip(Joint, joints, strict=True):
                    state = 0 if np.isnan(position).any() else 1 if j == Joint.FootLeft else 2
                    body.joints[j] = FakeJoint(j, Point(*np.nan_to_num(position)), state)
            slots[slot] = ctypes.pointer(body)

    def CopyFrameDataToArray(self, capacity, data):
        image = np.ctypeslib.as_array(data, (capacity,)).reshape(424, 512)
        is_depth = image.dtype == np.uint16
        image[:] = 4000 if is_depth else 255
        image[:, :100] = 2500 if is_depth else 3


class Sensor:
    def __init__(self, script):
        self.script, self.polls, self.held = enumerate(script), 0, lambda: None
        self.IsAvailable, self.IsOpen = bool(script), False

    def Open(self):
        self.IsOpen = True

    def Close(self):
        self.IsOpen = False

    def OpenMultiSourceFrameReader(self, sources):
        self.sources = sources
        return self

    def AcquireLatestFrame(self):
        self.polls += 1
        if self.polls % 2 or self.held() or (entry := next(self.script, None)) is None:
            raise COMError(E_PENDING)
        frame = Frame(*entry)
        self.held = weakref.ref(frame)
        return frame


@pytest.fixture
def plug_in(monkeypatch):
    driver = SimpleNamespace(
        COMError=COMError,
        IBody=IBody,
        _Joint=FakeJoint,
        KINECT_SKELETON_COUNT=6,
        FrameSourceTypes_Depth=8,
        FrameSourceTypes_BodyIndex=16,
        FrameSourceTypes_Body=32,
        TrackingState_NotTracked=0,
        TrackingState_Inferred=1,
    )
    clock = SimpleNamespace(now_s=0.0, monotonic=lambda: clock.now_s)
    clock.sleep = lambda seconds: setattr(clock, "now_s", clock.now_s + seconds)
    monkeypatch.setattr(kinect, "time", clock)
    monkeypatch.setattr(kinect, "load_driver", lambda: driver)

    def plug(script):
        sensor = Sensor(script)
        monkeypatch.setattr(kinect, "default_sensor", lambda driver: sensor)
        return sensor

    return plug


@pytest.fixture(scope="module")
def limp():
    return walk(
        library.find(Walker(speed_mps=1.0, limp=Limp("left", "antalgic", 0.8))), distance_m=4.0
    ).motion


def test_a_limp_before_the_sensor_is_found(plug_in, limp):
    plug_in([{2: joints} for joints in limp.joints])
    walks = SkeletonTracks()
    news = [
        e for bodies in islice(kinect.read_kinect("kinect:"), len(limp.joints)) for e in walks.push(bodies)
    ]
    assert judge_walk(shipped_model("skeleton"), [s for e in news for s in e.slices]).verdict() == "left_limp"


def test_six_bodies_with_time_floor_and_tracking_states(plug_in, limp):
    joints = limp.joints[0].copy()
    joints[Joint.Head] = np.nan
    sensor = plug_in([dict.fromkeys(range(6), joints), {4: joints}, {}])
    stream = kinect.read_kinect("kinect:")
    six, one, nobody = islice(stream, 3)
    assert (six.tracks, one.tracks, nobody.tracks) == ([1, 2, 3, 4, 5, 6], [5], [])
    assert one.time_s - six.time_s == pytest.approx(1 / 30, abs=1e-6)
    assert one.joints[0] == pytest.approx(joints, abs=1e-5, nan_ok=True)
    assert np.flatnonzero(one.inferred[0]).tolist() == [Joint.FootLeft]
    assert (one.floor, sensor.sources) == ([0, 1, 0, 1], 32)
    stream.close()
    assert not sensor.IsOpen


def test_depth_and_body_index_are_unmirrored(plug_in):
    sensor = plug_in([{}])
    depth = next(kinect.read_kinect("kinect:depth"))
    assert depth.depth_mm[0, [0, -1]].tolist() == [4000, 2500]
    assert depth.body_index[0, [0, -1]].tolist() == [255, 3]
    assert sensor.sources == 8 | 16


@pytest.mark.parametrize(("script", "cause"), [([], "no Kinect is connected"), ([{}], "stopped sending")])
def test_an_absent_or_silent_sensor_is_a_lost_connection(plug_in, script, cause):
    sensor = plug_in(script)
    with pytest.raises(ConnectionError, match=cause):
        list(kinect.read_kinect("kinect:"))
    assert not sensor.IsOpen


@pytest.mark.skipif(sys.platform == "win32", reason="Windows may have the driver")
def test_other_systems_are_told_what_is_needed():
    with pytest.raises(InputError, match=r'needs Windows.*pip install "\.\[kinect\]"'):
        kinect.read_kinect("kinect:")
    with pytest.raises(InputError, match="kinect:depth"):
        kinect.read_kinect("kinect:colour")


def test_the_drivers_faults_are_mended_in_memory(tmp_path, monkeypatch):
    source = (
        "# -*- coding: mbcs -*-\r\nfrom ctypes import *\r\nINT_PTR = c_int\r\ntagSTATSTG = c_char * 80\r\n"
        "assert sizeof(tagSTATSTG) == 72, sizeof(tagSTATSTG)\r\n"
        "from comtypes import _check_version; _check_version('')\r\n"
    )
    files = {"pykinect2/__init__.py": "", "pykinect2/PyKinectV2.py": source}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode())
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "comtypes.hresult", SimpleNamespace())
    monkeypatch.setattr(ctypes, "WinDLL", None, raising=False)
    driver = kinect_driver.load_driver.__wrapped__()
    assert ctypes.sizeof(driver.INT_PTR) == ctypes.sizeof(ctypes.c_void_p)
