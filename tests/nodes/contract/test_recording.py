import errno
import os
import shutil
import time

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from gaitwatch.gait.camera import CameraSettings
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.samples import DepthMap, Picture
from gaitwatch.nodes.contract.archive import Recorder
from gaitwatch.nodes.contract.messages import Frame, Origin
from gaitwatch.nodes.contract.readings import Restart
from gaitwatch.nodes.contract.recording import SampleWriter, read_recording, recorded_sources, write_recording
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.stream.mcap_files import RecordingWriter
from gaitwatch.stream.node import Report
from tests.harness.site import wait_for

ORIGIN = Origin("door", "session", "seed", None, live=False)


def noise(count, width=64):
    random = np.random.default_rng(0)
    return [Picture(index / 30, random.integers(0, 256, (72, width), np.uint8)) for index in range(count)]


def pictures_in(path):
    return [reading for reading in read_recording(path) if not isinstance(reading, Restart)]


def same(found, expected):
    return [(p.time_s, p.yuv.tobytes()) for p in found] == [(p.time_s, p.yuv.tobytes()) for p in expected]


def test_frames_come_back_exactly_even_if_their_size_changes(tmp_path):
    pictures, depth = noise(3) + noise(3, width=32), DepthMap(1.0, np.full((4, 4), 3000, np.uint16))
    write_recording(tmp_path / "a.mcap", [*pictures, depth])
    *found, found_depth = pictures_in(tmp_path / "a.mcap")
    assert same(found, pictures)
    np.testing.assert_array_equal(found_depth.depth_mm, depth.depth_mm)


def test_a_recording_opens_up_to_any_cut(tmp_path, caplog):
    pictures, sizes = noise(10), []
    with SampleWriter(tmp_path / "a.mcap", {"door": CameraSettings()}) as writer:
        for picture in pictures:
            writer.write("door", "session", 1e9, picture)
            writer.file.flush()
            sizes.append((tmp_path / "a.mcap").stat().st_size)
    data = (tmp_path / "a.mcap").read_bytes()
    for count, size in enumerate(sizes[:-1], 1):
        for extra in (0, 5, 2000):
            (tmp_path / "cut.mcap").write_bytes(data[: size + extra])
            assert same(pictures_in(tmp_path / "cut.mcap"), pictures[:count])
    assert "truncated" in caplog.text


def test_other_and_newer_files_are_refused_by_name(tmp_path):
    (tmp_path / "text.mcap").write_text("hello")
    RecordingWriter(tmp_path / "newer.mcap", {"format": "2"}).close()
    for name, words in (("text", "not a gaitwatch recording"), ("newer", "newer gaitwatch")):
        with pytest.raises(InputError, match=f"{name}.mcap.*{words}"):
            pictures_in(tmp_path / f"{name}.mcap")


def recorder_in(folder, **settings):
    return Recorder(Config(state_dir=folder, sources=[{"name": "door", "url": "a.mp4"}], recording=settings))


def test_recording_goes_on_in_a_new_file_when_the_open_one_is_erased(tmp_path):
    recorder, pictures = recorder_in(tmp_path), noise(3)
    recorder.add(Frame(ORIGIN, 1e9, pictures[0]))
    wait_for(lambda: next(tmp_path.rglob("*.mcap"), None)).unlink()
    for picture in pictures[1:]:
        recorder.add(Frame(ORIGIN, 1e9, picture))
    recorder.close()
    assert same(pictures_in(tmp_path / "recordings" / "door"), pictures[1:])


def test_files_rotate_under_the_cap_and_replay_as_one(tmp_path):
    recorder, pictures = recorder_in(tmp_path, max_gb=0.05), noise(150, width=6400)
    for picture in pictures:
        recorder.add(Frame(ORIGIN, 1e9, picture))
    recorder.close()
    folder = tmp_path / "recordings" / "door"
    sizes = [path.stat().st_size for path in folder.iterdir()]
    restart, *found = read_recording(folder)
    assert len(sizes) > 3 and 0.025e9 < sum(sizes) <= 0.05e9
    assert max(sizes) <= 0.005e9  # the room that pruning leaves for the open file
    assert isinstance(restart, Restart) and same(found, pictures[-len(found) :])


def test_old_recordings_go_with_the_journals_retention_and_other_files_stay(tmp_path):
    folder = tmp_path / "recordings" / "door"
    folder.mkdir(parents=True)
    for name in ("20200101T000000.000000Z.mcap", "keep.mcap"):
        (folder / name).touch()
        os.utime(folder / name, (0, 0))
    recorder_in(tmp_path).close()
    assert [path.name for path in folder.iterdir()] == ["keep.mcap"]


def test_a_full_disk_pauses_recording_and_says_so(tmp_path, monkeypatch):
    def full(_path):
        raise OSError(errno.ENOSPC, "No space left on device")

    def report():
        recorder.add_to(report := Report())
        return report

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", full)
        recorder = recorder_in(tmp_path)
        recorder.add(Frame(ORIGIN, 1e9, noise(1)[0]))
        wait_for(lambda: report().counts["unrecorded"] == 1)
        assert "No space" in report().problems[0]
    wait_for(lambda: not report().problems)
    recorder.add(Frame(ORIGIN, 1e9, noise(1)[0]))
    recorder.close()
    assert len(pictures_in(tmp_path / "recordings" / "door")) == 1


@pytest.mark.parametrize("stamped_s", [0, None], ids=["made in 1970", "made now"])
def test_no_clock_jump_deletes_a_recording_early(tmp_path, monkeypatch, stamped_s):
    recorder = recorder_in(tmp_path)
    recorder.add(Frame(ORIGIN, 1e9, noise(1)[0]))
    recorder.close()
    [path] = (tmp_path / "recordings" / "door").iterdir()
    os.utime(path, None if stamped_s is None else (stamped_s, stamped_s))
    wall, steady = time.time, time.monotonic
    monkeypatch.setattr(time, "time", lambda: wall() + 365 * 86400)
    recorder_in(tmp_path).close()
    assert path.exists()
    monkeypatch.setattr(time, "monotonic", lambda: steady() + 31 * 86400)
    recorder_in(tmp_path).close()
    assert not path.exists()


def cut_as_tools_do(path, kept, metadata="first", channel_metadata=True):
    with path.open("rb") as file, path.with_stem("cut").open("wb") as out:
        reader, writer = make_reader(file), Writer(out)
        [about], messages = reader.iter_metadata(), list(reader.iter_messages())
        writer.start()
        if metadata == "first":
            writer.add_metadata(about.name, about.metadata)
        channel = messages[0][1]
        number = writer.register_channel(
            channel.topic, "msgpack", 0, channel.metadata if channel_metadata else {}
        )
        for *_, message in (messages[index] for index in kept):
            writer.add_message(number, message.log_time, message.data, message.log_time, message.sequence)
        if metadata == "last":
            writer.add_metadata(about.name, about.metadata)
        writer.finish()
    return path.with_stem("cut")


@pytest.mark.parametrize(
    ("metadata", "in_channel"), [("first", True), (None, True), ("last", False), (None, False)]
)
def test_a_recording_that_a_tool_has_cut_opens_at_the_next_whole_picture(
    tmp_path, caplog, metadata, in_channel
):
    pictures = noise(100)
    with SampleWriter(tmp_path / "a.mcap", {"door": CameraSettings(mirrored=True)}) as writer:
        for picture in pictures:
            writer.write("door", "session", 1e9 + picture.time_s, picture)
    cut = cut_as_tools_do(tmp_path / "a.mcap", [*range(7, 40), *range(50, 100)], metadata, in_channel)
    assert same(pictures_in(cut), pictures[30:40] + pictures[60:]) and "left out 33 frames" in caplog.text
    assert recorded_sources(cut) == {"door": {"mirrored": True} if metadata or in_channel else {}}
    with pytest.raises(InputError, match="cut it from an earlier time"):
        pictures_in(cut_as_tools_do(tmp_path / "a.mcap", range(5, 20)))
