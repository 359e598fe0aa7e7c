import contextlib
import itertools
from dataclasses import replace
from datetime import datetime

import pytest

from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.sessions import Sessions
from gaitwatch.nodes.acquire.sources import read_source
from gaitwatch.nodes.alert.verdicts import record_of
from gaitwatch.nodes.contract.settings import SourceSettings
from tests.harness.cameras import rtsp, serving
from tests.harness.records import belief

ON_THE_CAMERA = "camera", 1_600_000_000 + 29 / 25
ON_THE_SITE = "site", belief().wall_s - 0.5


@pytest.mark.parametrize(
    ("asked", "reported_s", "expected"),
    [
        ("camera", 1_600_000_000, ON_THE_CAMERA),
        ("site", 1_600_000_000, ON_THE_SITE),
        ("camera", None, ON_THE_SITE),
        ("camera", 500, ON_THE_SITE),
    ],
    ids=["asked and given", "not asked", "not given", "counts from its start"],
)
def test_a_walk_is_on_the_cameras_clock_when_that_is_asked_for_and_given(asked, reported_s, expected):
    with serving(rtsp(clock_s=reported_s)) as port:
        source = SourceSettings(name="door", url=f"rtsp://127.0.0.1:{port}/", clock=asked, doze=False)
        pace, sessions = Pace(), Sessions(source, "run")
        with contextlib.closing(read_source(source, pace)) as pictures:
            for picture in itertools.islice(pictures, 30):
                [(_, frame)] = sessions.wrap(picture, 0.0, pace.camera_epoch_s)
    evidence = replace(belief().evidence, start_s=picture.time_s - 1, end_s=picture.time_s)
    walk = replace(belief(), origin=frame.origin, evidence=evidence, time_s=picture.time_s + 0.5)
    record, (clock, end_s) = record_of(walk, finished=True), expected
    times_s = [datetime.fromisoformat(record[key]).timestamp() for key in ("started_at", "ended_at")]
    assert record["clock"] == clock and times_s == pytest.approx([end_s - 1, end_s], abs=0.002)
