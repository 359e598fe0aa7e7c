from fractions import Fraction

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.acquire.steady_clock import SteadyClock, steadied
from gaitwatch.nodes.acquire.timeline import Timeline
from gaitwatch.nodes.contract.settings import SourceSettings

YUV = np.zeros((3, 2), np.uint8)
RNG = np.random.default_rng(0)


def arrivals(taken_s, every, late_s, drain_s=0.002, jitter_s=0.0):
    """Each frame waits for the one before it."""
    delays_s = late_s * (np.arange(len(taken_s)) % every == every // 3)
    queue_s = drain_s * np.arange(len(taken_s))
    jitters_s = np.random.default_rng(1).uniform(0, jitter_s, len(taken_s))
    return np.maximum.accumulate(taken_s + delays_s + jitters_s - queue_s) + queue_s


def recovered(stamps_s):
    timeline = Timeline()
    return np.array([p.time_s for p in steadied(Picture(timeline.place(s), YUV) for s in stamps_s)])


@pytest.mark.parametrize(
    ("fps", "fault"),
    [
        (30, {"every": 30, "late_s": 0.2}),
        (30, {"every": 30, "late_s": 0.2, "drain_s": 0.0}),
        (30, {"every": 30, "late_s": 0.2, "drain_s": 0.021}),
        (30, {"every": 30, "late_s": 0.15, "drain_s": 0.0275}),
        (30, {"every": 60, "late_s": 0.7, "drain_s": 0.0}),
        (30, {"every": 15, "late_s": 0.12, "jitter_s": 0.008}),
        (30, {"every": 30, "late_s": 0.0, "jitter_s": 0.05}),
        (25, {"every": 2, "late_s": 0.039}),
        (15, {"every": 15, "late_s": 0.3}),
        (10, {"every": 10, "late_s": 0.06}),
    ],
    ids=str,
)
def test_frames_that_were_late_get_the_times_at_which_they_were_taken(fps, fault):
    taken_s = np.arange(12 * fps) / fps
    stamps_s = arrivals(taken_s, **fault)
    errors_s = (recovered(stamps_s) - taken_s)[3 * fps : -fps]
    assert np.std(errors_s) < 0.3 * np.std(stamps_s - taken_s) + 0.003


def test_a_lost_frame_stays_lost_among_late_ones():
    taken_s = np.delete(np.arange(300) / 30, [55, 85, 86, 87, 150])
    assert recovered(arrivals(taken_s, 30, 0.2))[:-20] == pytest.approx(taken_s[:-20], abs=0.04)


@pytest.mark.parametrize(
    "steps_s",
    [
        [1 / 30] * 90 + [1 / 15] * 45 + [1 / 30] * 90,
        ([1 / 30] * 30 + [1 / 20] * 20) * 5,
        [1 / 20] * 60 + [1 / 15] * 20 + [1 / 30] * 60,
        [1 / 30, 1 / 30, 1 / 30, 1 / 15] * 60,
        [1 / 30] * 60 + [0.517] + [1 / 30] * 60,
        RNG.choice([1 / 60, 2 / 60, 3 / 60], 300, p=[0.2, 0.6, 0.2]),
        np.linspace(1 / 30, 1 / 12, 200),
        np.linspace(1 / 12, 1 / 30, 200),
        1 / 22 + np.sin(np.arange(300) / 8) / 80,
    ],
    ids=["dim", "to and fro", "three rates", "24 of 30", "a gap", "shed", "slowing", "quickening", "waves"],
)
def test_a_rate_that_really_varies_is_kept(steps_s):
    stamps_s = np.cumsum([0, *steps_s])
    assert recovered(stamps_s) == pytest.approx(stamps_s, abs=0.004)


def test_frames_on_time_are_not_held_and_a_gap_holds_only_two():
    clock, stamps_s = SteadyClock(), np.delete(np.arange(40) / 30, 20)
    counts = [len(list(clock.push(Picture(stamp_s, YUV)))) for stamp_s in stamps_s]
    assert counts == [1] * 20 + [0, 0, 3] + [1] * 16


@given(st.lists(st.sampled_from([0, 0.001, 0.02, 0.033, 0.034, 0.1, 0.5, 3]), min_size=2, max_size=80))
def test_no_frame_is_lost_and_time_increases(steps_s):
    times_s = recovered(np.cumsum(steps_s))
    assert len(times_s) == len(steps_s) and (np.diff(times_s) > 0).all()


def test_a_video_stamped_on_arrival_is_read_with_even_times(tmp_path):
    taken_s = np.arange(70) / 30
    with av.open(str(tmp_path / "a.mp4"), "w") as container:
        stream = container.add_stream("libx264", 30, width=96, height=64)
        stream.codec_context.time_base = Fraction(1, 90000)
        for stamp_s in arrivals(taken_s, 30, 0.2):
            frame = av.VideoFrame.from_ndarray(np.zeros((64, 96, 3), np.uint8), format="bgr24")
            frame.pts, frame.time_base = round(90000 * stamp_s), Fraction(1, 90000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    pictures = read_source(SourceSettings(name="a", url=str(tmp_path / "a.mp4"), doze=False))
    assert [picture.time_s for picture in pictures] == pytest.approx(taken_s, abs=0.001)
