import shutil

import av
import numpy as np
import pytest

from gaitwatch.cli import main
from tests.harness.site import CLIPS, ROOT


def frames(path):
    with av.open(str(path)) as clip:
        return [(frame.time, frame.to_ndarray(format="rgb24")[::4, ::4]) for frame in clip.decode(video=0)]


def red_pixels(image):
    return np.sum((image[..., 0] > 170) & (image[..., 1:] < 70).all(axis=2))


def test_the_video_keeps_every_frame_and_its_time_and_turns_red_at_the_alert(tmp_path):
    out = tmp_path / "out.mp4"
    assert main(["analyze", str(CLIPS / "left_limp.mp4"), "--video", str(out)]) == 0
    drawn, given = frames(out), frames(CLIPS / "left_limp.mp4")
    assert [time for time, _ in drawn] == pytest.approx([time for time, _ in given], abs=0.002)
    red = [red_pixels(image) for _, image in drawn]
    assert max(red[:30]) == 0 and max(red) > 200
    with av.open(str(out)) as clip:
        assert (clip.streams.video[0].codec.name, clip.streams.video[0].format.name) == ("h264", "yuv420p")
    assert out.read_bytes().index(b"moov") < out.read_bytes().index(b"mdat")


@pytest.mark.parametrize("name", ["skeletons", "outlines", "depth"])
def test_input_without_pictures_is_drawn_too(tmp_path, name):
    out = tmp_path / "out.mp4"
    assert main(["analyze", str(ROOT / f"tests/formats/1/{name}.mcap"), "--video", str(out)]) == 0
    assert len(frames(out)) > 1


def test_neither_the_input_nor_an_earlier_clip_is_lost(tmp_path):
    clip, bad = shutil.copy(CLIPS / "normal.mp4", tmp_path / "clip.mp4"), tmp_path / "bad.mp4"
    bad.write_text("no video")
    for given, out in [(clip, clip), (bad, clip), (clip, tmp_path / "out.avi")]:
        assert main(["analyze", str(given), "--video", str(out)]) == 2
    assert clip.read_bytes() == (CLIPS / "normal.mp4").read_bytes() and len(list(tmp_path.iterdir())) == 2
