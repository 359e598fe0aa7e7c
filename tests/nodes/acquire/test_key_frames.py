"""Cameras whose key frames are far apart, or are not whole pictures."""

import itertools
import re
from types import SimpleNamespace

import av
import numpy as np
import pytest

from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire import ip_camera
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.contract.readings import Skipped, Waiting
from gaitwatch.nodes.contract.settings import SourceSettings
from gaitwatch.setup.checks import try_source
from tests.nodes.acquire.test_gate import FPS, corridor, encode, read

INTRA_REFRESH = {"x264-params": "keyint=10:intra-refresh=1:bframes=0"}


def clip(path, keys_every_s, seconds):
    images = (np.full((64, 96, 3), 100 + index % 9, np.uint8) for index in range(FPS * seconds))
    return encode(path, images, "libx264", {"g": str(FPS * keys_every_s), "bf": "0"})


def live(monkeypatch, path, arrival_s, joined_s=0):
    """The readings of a file whose packets come by a made-up clock."""
    clock = SimpleNamespace(now_s=float(joined_s))
    monkeypatch.setattr(ip_camera, "time", SimpleNamespace(monotonic=lambda: clock.now_s))
    with av.open(str(path)) as container:

        def demux(stream):
            for index, packet in itertools.islice(enumerate(container.demux(stream)), FPS * joined_s, None):
                clock.now_s = max(clock.now_s, arrival_s(index / FPS))
                yield packet

        camera = SimpleNamespace(streams=container.streams, format=container.format, demux=demux)
        source = SourceSettings(name="door", url="rtsp://camera.example/", doze=False)
        return list(ip_camera._read(camera, "door", source, Pace()))


def stalled(stamp_s):
    return 5.0 if 3 <= stamp_s < 5 else stamp_s


def test_a_stall_loses_no_picture_when_the_next_key_frame_is_far(tmp_path, monkeypatch):
    readings = live(monkeypatch, clip(tmp_path / "a.mp4", 40, 45), stalled)
    assert [each.time_s for each in readings] == pytest.approx(np.arange(45 * FPS) / FPS)


def test_a_stall_is_skipped_when_the_next_key_frame_is_near(tmp_path, monkeypatch):
    readings = live(monkeypatch, clip(tmp_path / "a.mp4", 1, 8), stalled)
    assert 0 < sum(isinstance(each, Skipped) for each in readings) <= 2 * FPS


def test_joining_waits_for_a_far_key_frame_and_says_so(tmp_path, monkeypatch):
    readings = live(monkeypatch, clip(tmp_path / "a.mp4", 40, 45), float, joined_s=2)
    assert isinstance(readings[0], Waiting) and sum(isinstance(each, Picture) for each in readings) == 5 * FPS


def test_dozing_on_intra_refresh_keeps_the_start_of_a_walk(tmp_path):
    path = encode(tmp_path / "a.ts", corridor(), "libx264", INTRA_REFRESH)
    (pictures, _), (all_pictures, _) = read(path), read(path, doze=False)
    assert set(range(107, 130)) <= pictures.keys() and len(pictures) < 130
    assert all(np.array_equal(yuv, all_pictures[index]) for index, yuv in pictures.items())
    assert "intra refresh" in try_source(SourceSettings(name="door", url=str(path))).text


@pytest.mark.parametrize(
    ("every_s", "said"), [(2, "a key frame every 2 s$"), (40, "more than 4 s apart. With")]
)
def test_check_reports_the_interval(tmp_path, every_s, said):
    source = SourceSettings(name="door", url=str(clip(tmp_path / "a.mp4", every_s, 6)), loop=True)
    assert re.search(said, try_source(source).text)
