from collections import Counter

import av
import cv2
import numpy as np
import pytest

import gaitwatch
from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire.gate import DOZE_AFTER_S
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.contract.readings import Held, Idle, Skipped
from gaitwatch.nodes.contract.settings import SourceSettings
from tests.harness.site import CLIPS

FPS, SECONDS = 10, 20
CLOSE_KEYS = ("libx264", {"g": "10", "bf": "0"})
ENCODINGS = {
    "a key frame a second": CLOSE_KEYS,
    "one in two seconds": ("libx264", {"g": "20", "bf": "0"}),
    "HEVC": ("libx265", {"x265-params": "keyint=10:bframes=0:log-level=none"}),
    "key frames only": ("libx264", {"g": "1"}),
    "far key frames": ("libx264", {"g": "70", "bf": "0"}),
    "B-frames": ("libx264", {"g": "10", "bf": "3"}),
    "open groups": ("libx264", {"x264-params": "keyint=10:open-gop=1"}),
}


def encode(path, images, codec, options, fps=FPS):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, fps, {"preset": "veryfast", "sc_threshold": "0"} | options)
        for index, image in enumerate(images):
            if not index:
                stream.height, stream.width = image.shape[:2]
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, "bgr24")))
        container.mux(stream.encode(None))
    return path


def corridor(passes_s=(10.4, 13.0), colour=(40, 40, 40), clock=False):
    rng = np.random.default_rng(0)
    for index in range(FPS * SECONDS):
        image = rng.normal(128, 3, (240, 320, 3)).astype(np.uint8)
        if passes_s[0] <= index / FPS < passes_s[1]:
            left = round(100 * (index / FPS - passes_s[0]))
            image[100:132, left : left + 10] = colour
        if clock:
            cv2.putText(image, f"12:00:{index // FPS:02}", (5, 15), cv2.FONT_HERSHEY_PLAIN, 0.7, (255,) * 3)
        yield image


def read(path, pace=None, **settings):
    readings = list(read_source(SourceSettings(name="door", url=str(path), **settings), pace))
    pictures = {round(r.time_s * FPS): r.yuv for r in readings if isinstance(r, Picture)}
    return pictures, Counter(map(type, readings))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_still_corridor_dozes_and_a_small_passer_is_there_in_every_frame(tmp_path, caplog, encoding):
    path = encode(tmp_path / "a.mp4", corridor(), *ENCODINGS[encoding])
    (pictures, kinds), (all_pictures, _) = read(path), read(path, doze=False)
    assert len(pictures) + kinds[Idle] == len(all_pictures) == FPS * SECONDS and not caplog.text
    assert all(np.array_equal(yuv, all_pictures[index]) for index, yuv in pictures.items())
    assert set(range(107, 130 + int(FPS * DOZE_AFTER_S))) <= pictures.keys()
    assert 3 <= len(pictures.keys() & range(30, 100)) <= 8
    assert (kinds[Held] > 50) == (encoding not in ("far key frames", "B-frames", "open groups"))


def test_someone_as_bright_as_the_wall_wakes_it_by_their_colour(tmp_path):
    pictures, _ = read(encode(tmp_path / "a.mp4", corridor(colour=(190, 130, 100)), *CLOSE_KEYS))
    assert set(range(107, 130)) <= pictures.keys()


def test_a_burnt_in_clock_and_an_ignored_zone_do_not_wake_it(tmp_path):
    path = encode(tmp_path / "a.mp4", corridor(clock=True), *CLOSE_KEYS)
    pictures, _ = read(path, ignore=[[(0, 0.35), (1, 0.35), (1, 0.6), (0, 0.6)]])
    assert len(pictures.keys() & range(30, 200)) <= 18


def test_without_a_slot_nothing_is_decoded_and_with_one_it_resumes_at_a_key_frame(tmp_path):
    path, pace = encode(tmp_path / "a.mp4", corridor((0, 3.1)), *CLOSE_KEYS), Pace()
    given = []
    for reading in read_source(SourceSettings(name="door", url=str(path), doze=False), pace):
        given.append(reading)
        pace.slot.granted = not 16 <= len(given) < 48
    all_pictures, _ = read(path, doze=False)
    assert [index for index, each in enumerate(given) if isinstance(each, Skipped)] == list(range(16, 50))
    assert all(np.array_equal(given[index].yuv, all_pictures[index]) for index in range(50, 200))
    assert given[50].time_s == pytest.approx(5.0)


def test_a_limp_after_a_long_wait_has_the_verdict_that_it_has_with_every_frame(tmp_path):
    with av.open(str(CLIPS / "left_limp.mp4")) as clip:
        fps = round(clip.streams.video[0].average_rate)
        walk = [frame.to_ndarray(format="bgr24") for frame in clip.decode(video=0)]
    path = encode(tmp_path / "a.mp4", [walk[0]] * 7 * fps + walk, "libx264", {"g": str(fps), "bf": "0"}, fps)
    (tmp_path / "awake.toml").write_text('[[sources]]\nname = "a"\nurl = "a.mp4"\ndoze = false\n')
    [dozed], [awake] = gaitwatch.analyze(path), gaitwatch.analyze(path, config=tmp_path / "awake.toml")
    assert read(path)[1][Idle] > 3 * fps and (dozed["gait"], dozed["alert"]) == ("left_limp", True)
    assert dozed["measures"]["steps"] == awake["measures"]["steps"]
    assert dozed["start_s"] == pytest.approx(awake["start_s"], abs=0.1)
