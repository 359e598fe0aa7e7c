from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.acquire.decoding import BURST
from gaitwatch.nodes.acquire.images import read_images
from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.scaling import NEAR_ENOUGH, check_size
from gaitwatch.nodes.acquire.video import play_video
from gaitwatch.nodes.contract.readings import Skipped
from gaitwatch.nodes.contract.settings import SourceSettings
from tests.harness.site import CLIPS
from validation.refilming import read_video


def write_video(path, times_ms, size=(96, 64), rotation=0, pixel_format="yuv420p", keys_every=250):
    """Each frame is dark, with a bright top left corner."""
    image = np.zeros((size[1], size[0], 3), np.uint8)
    image[: size[1] // 2, : size[0] // 2] = 255
    with av.open(str(path), "w") as container:
        stream = container.add_stream(
            "libx264", rate=1000, options={"preset": "ultrafast", "g": str(keys_every)}
        )
        stream.width, stream.height, stream.pix_fmt = *size, pixel_format
        stream.set_display_rotation(rotation)
        for time_ms in times_ms:
            frame = av.VideoFrame.from_ndarray(image, format="bgr24")
            frame.pts, frame.time_base = time_ms, Fraction(1, 1000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def test_a_variable_frame_rate_keeps_its_times(tmp_path):
    path = write_video(tmp_path / "a b:c.mp4", [0, 33, 50, 200, 233])
    assert [picture.time_s for picture in read_video(path)] == pytest.approx([0, 0.033, 0.05, 0.2, 0.233])


@pytest.mark.parametrize(
    ("rotation", "size", "corner"),
    [(0, (96, 64), (4, 4)), (90, (64, 96), (-4, 4)), (180, (96, 64), (-4, -4)), (-90, (64, 96), (4, -4))],
)
def test_a_rotation_tag_is_applied(tmp_path, rotation, size, corner):
    picture = next(read_video(write_video(tmp_path / "a.mp4", [0, 33], rotation=rotation)))
    luma = picture.planes()[0]
    assert (picture.width, picture.height) == picture.full_size == size
    assert luma[corner] > 200 and (luma > 200).mean() == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    ("size", "pixel_format"), [((1920, 1080), "yuv420p"), ((1281, 721), "yuv444p"), ((1024, 576), "yuv420p")]
)
def test_large_frames_are_scaled_and_keep_their_shape(tmp_path, size, pixel_format):
    picture = next(read_video(write_video(tmp_path / "a.mp4", [0], size, pixel_format=pixel_format)))
    assert picture.width * picture.height <= NEAR_ENOUGH[1]
    assert picture.width / picture.height == pytest.approx(16 / 9, rel=0.02)
    assert picture.full_size == size


def test_a_huge_frame_is_refused():
    with pytest.raises(InputError, match="megapixels"):
        check_size("a.mp4", 8192, 4320)


def test_a_truncated_video_yields_what_it_holds_with_a_warning(tmp_path, caplog):
    whole = len(list(read_video(CLIPS / "normal.mp4")))
    assert not caplog.records
    data = (CLIPS / "normal.mp4").read_bytes()
    (tmp_path / "cut.mp4").write_bytes(data[: len(data) * 2 // 3])
    assert 10 < len(list(read_video(tmp_path / "cut.mp4"))) < whole
    assert "truncated" in caplog.text


def test_images_come_in_numeric_order_and_a_bad_one_leaves_a_gap(tmp_path, caplog):
    for number in (10, 2, 1):
        cv2.imwrite(str(tmp_path / f"f{number}.png"), np.full((48, 65), 20 * number, np.uint8))
    (tmp_path / "f3.png").write_bytes(b"")
    pictures = list(read_images(tmp_path, fps=10))
    assert [picture.time_s for picture in pictures] == [0, 0.1, 0.3]
    assert pictures[0].yuv[0, 0] < pictures[1].yuv[0, 0] < pictures[2].yuv[0, 0]
    assert "f3.png" in caplog.text


def test_a_late_video_skips_to_its_next_key_frame_and_keeps_its_times(tmp_path, caplog):
    path = write_video(tmp_path / "a.mp4", range(0, 2400, 40), keys_every=25)
    late_at_first = Pace()
    late_at_first.lag_s = lambda time_s: 9 * (time_s < 0.5)
    readings = list(play_video(SourceSettings(name="a", url=str(path)), late_at_first))
    kept = [index for index, reading in enumerate(readings) if not isinstance(reading, Skipped)]
    assert kept == [*range(BURST), *range(25, 60)]
    assert [readings[index].time_s for index in kept] == pytest.approx([index * 0.04 for index in kept])
    assert not caplog.text
