"""Video as devices really write it."""

import struct
import zlib
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest
from PIL import Image

import gaitwatch
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire.images import read_images
from gaitwatch.nodes.acquire.scaling import detail_size
from tests.harness.cameras import encoded
from validation.refilming import read_video

# No turn or flip leaves it as it is.
SCENE = np.full((480, 640), 60, np.uint8)
SCENE[:120, :320] = 200


def write(path, image, codec="libx264", pixel_format="yuv420p", turn=None, title=None, **tags):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, 25, {"x265-params": "log-level=none"})
        stream.height, stream.width, stream.pix_fmt = *image.shape, pixel_format
        for name, value in tags.items():
            setattr(stream.codec_context, name, value)
        if turn:
            stream.set_display_rotation(*turn)
        if title:
            container.metadata["title"] = title
        frame = av.VideoFrame.from_ndarray(np.dstack([image] * 3), format="bgr24")
        container.mux(stream.encode(frame) + stream.encode())
    return path


def assert_shows_the_scene(picture):
    assert picture.full_size == (640, 480)
    detail = Picture(0, picture.enlarge())
    assert (detail.width, detail.height) == detail_size(640, 480)
    for luma in (picture.planes()[0], detail.planes()[0]):
        expected = 16 + cv2.resize(SCENE, luma.shape[::-1]) * (219 / 255)
        assert np.abs(luma - expected).mean() < 3


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("aspect", [Fraction(1), Fraction(2), Fraction(1, 2)], ids=str)
def test_every_turn_flip_and_pixel_shape_is_undone(tmp_path, degrees, mirrored, aspect):
    stored = np.rot90(SCENE[:, ::-1] if mirrored else SCENE, -degrees // 90)
    stored = stored[:: aspect.denominator, :: aspect.numerator]
    path = write(tmp_path / "a.mp4", stored, turn=(degrees, mirrored), sample_aspect_ratio=aspect)
    assert_shows_the_scene(next(read_video(path)))


@pytest.mark.parametrize(
    ("codec", "pixel_format", "tags"),
    [
        ("libx265", "yuv420p10le", {"color_trc": 18, "colorspace": 9, "color_primaries": 9}),
        ("libx264", "yuv422p10le", {}),
        ("libx264", "yuv444p", {"colorspace": 8}),
        ("libx264", "yuv420p10le", {"colorspace": 10}),
        ("libx264", "yuvj422p", {}),
        ("libx264", "yuvj420p", {}),
        ("mjpeg", "yuvj420p", {}),
        ("libx264rgb", "rgb24", {}),
        ("ffv1", "gray16le", {"color_range": 2}),
        ("ffv1", "yuva420p", {}),
        ("ffv1", "gbrp16le", {}),
    ],
)
def test_any_depth_and_colour_gives_the_same_picture(tmp_path, codec, pixel_format, tags):
    assert_shows_the_scene(next(read_video(write(tmp_path / "a.mkv", SCENE, codec, pixel_format, **tags))))


def test_full_range_is_known_by_its_tag_alone(tmp_path):
    stored = np.vstack([SCENE, np.full((240, 640), 128, np.uint8)])
    with av.open(str(tmp_path / "a.mkv"), "w") as container:
        stream = container.add_stream("ffv1", 25, width=640, height=480, pix_fmt="yuv420p")
        frame = av.VideoFrame.from_ndarray(stored, format="yuv420p")
        stream.codec_context.color_range = frame.color_range = 2
        container.mux(stream.encode(frame) + stream.encode())
    picture = next(read_video(tmp_path / "a.mkv"))
    assert_shows_the_scene(picture)
    assert (picture.planes()[1] == 128).all()


def test_hdr10_gets_its_contrast_back(tmp_path):
    light = (203 * (SCENE / 255) ** 2.4 / 10_000) ** 0.1593017578125
    stored = (255 * ((0.8359375 + 18.8515625 * light) / (1 + 18.6875 * light)) ** 78.84375).round()
    path = write(tmp_path / "a.mkv", stored.astype(np.uint8), "libx265", "yuv420p10le", color_trc=16)
    assert_shows_the_scene(next(read_video(path)))


def test_a_title_in_another_encoding_is_borne(tmp_path):
    path = write(tmp_path / "a.mp4", SCENE, title="Entr?e")
    path.write_bytes(path.read_bytes().replace(b"Entr?e", "Entrée".encode("latin-1")))
    assert_shows_the_scene(next(read_video(path)))


@pytest.mark.parametrize(
    ("name", "arguments", "guess"),
    [
        ("a.mjpeg", ("mjpeg", "mjpeg", 30, 10, "yuvj420p"), 30),
        ("a.jpg", ("mjpeg", "mjpeg", 30, 10, "yuvj420p"), 30),
        ("a.mjpg", ("mpjpeg", "mjpeg", 30, 10, "yuvj422p"), 30),
        ("a.pngs", ("image2pipe", "png", 30, 10, "rgb24"), 30),
        ("a.h264", ("h264", "libx264", 30, 10), 10),
        ("a.h265", ("hevc", "libx265", 30, 10), 10),
        ("a.m4v", ("m4v", "mpeg4", 30, 10), 10),
        ("a.m2v", ("mpeg2video", "mpeg2video", 30, 25), 25),
    ],
)
def test_a_bare_stream_takes_fps_or_says_what_it_guessed(tmp_path, caplog, name, arguments, guess):
    (path := tmp_path / name).write_bytes(encoded(*arguments))
    assert [picture.time_s for picture in read_video(path, 15)] == pytest.approx(np.arange(30) / 15)
    assert not caplog.text
    assert [picture.time_s for picture in read_video(path)] == pytest.approx(np.arange(30) / guess)
    assert len(caplog.records) == 1 and f"{guess} frames a second is a guess" in caplog.text


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.bmp"])
def test_one_photograph_is_no_video(tmp_path, name):
    cv2.imwrite(str(tmp_path / name), SCENE)
    with pytest.raises(InputError, match="holds no video"):
        next(read_video(tmp_path / name))


def test_images_are_shown_as_their_headers_say_and_a_guessed_rate_is_said(tmp_path, caplog):
    mirrored, turned = Image.Exif(), Image.Exif()
    mirrored[0x0112], turned[0x0112] = 2, 6
    Image.fromarray(SCENE[:, ::-1]).save(tmp_path / "1.jpg", exif=mirrored)
    Image.fromarray(SCENE[::2]).save(tmp_path / "2.png", dpi=(144, 72))
    Image.fromarray(np.rot90(SCENE)[::2]).save(tmp_path / "3.jpg", dpi=(144, 72), exif=turned)
    Image.fromarray(SCENE * np.uint16(257)).save(tmp_path / "4.png")
    Image.fromarray(SCENE).save(tmp_path / "5.jpg", dpi=(72, 1))
    pictures = list(read_images(tmp_path))
    assert len(pictures) == 5 and caplog.text.count("30 frames a second is a guess") == 1
    for picture in pictures:
        assert_shows_the_scene(picture)


@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
@pytest.mark.parametrize("side", [5000, 10_000, 30_000, 100_000])
def test_a_huge_image_is_refused_from_its_header(tmp_path, side):
    data = bytearray(cv2.imencode(".png", SCENE)[1])
    data[16:24] = struct.pack("!II", side, side)
    data[29:33] = struct.pack("!I", zlib.crc32(data[12:29]))
    (tmp_path / "1.png").write_bytes(data)
    with pytest.raises(InputError, match=r"1\.png.*outside the limits"):
        next(read_images(tmp_path))


@pytest.mark.parametrize(
    "name", ["clean.mp4", "half_lines.mp4", "half_columns.mp4", "stored_mirrored.mp4", "bare_15fps.mjpeg"]
)
def test_one_limp_gives_one_result_however_it_was_saved(real_data, name):
    [walk] = gaitwatch.analyze(real_data / "faults" / name, fps=15)
    assert (walk["gait"], walk["alert"]) == ("left_limp", True)
    assert walk["measures"]["cadence_spm"] == pytest.approx(112, abs=1)
