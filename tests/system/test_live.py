"""A real RTSP server and a real broker, and what goes wrong with them."""

import signal
from fractions import Fraction

import av
import numpy as np
import pytest

import gaitwatch as api
from tests.harness.drills import kill_at_random
from tests.harness.servers import Broker, MqttListener, RtspCamera, Webhook
from tests.harness.site import CLIPS, Site, wait_for

LIMP = CLIPS / "left_limp.mp4"
PASSWORD = "p@ss:w#rd"


def test_a_limp_over_rtsp_gives_one_alert_on_every_sink_and_the_password_shows_nowhere(tmp_path):
    with (
        RtspCamera(LIMP, "me", PASSWORD) as camera,
        Broker(tmp_path) as broker,
        Webhook() as hook,
        MqttListener(broker) as hub,
    ):
        sources = [
            {"name": "door", "url": camera.url.replace("//", f"//me:{PASSWORD}@")},
            {"name": "locked", "url": camera.url, "username": "me", "password": PASSWORD + "x"},
        ]
        site = Site(
            tmp_path, sources, mqtt={"host": "127.0.0.1", "port": broker.port}, webhooks=[{"url": hook.url}]
        )
        with site.start(), api.subscribe(site.endpoint, since=0, timeout_s=120) as alerts:
            alert = next(alerts)
            [walk] = wait_for(lambda: hub.records("walk"))
            camera.stop()  # or it would play the clip to the next connection too
            health = site.wait_until(lambda health: health["sources"]["door"]["state"] == "down")
            said = site.get("/metrics").text + site.get("/healthz").text + str(health)
            assert alerts.get(0.5) is None and site.get("/healthz").status_code == 503
    assert (alert["gait"], alert["source"], alert["id"]) == ("left_limp", "door", walk["id"])
    assert hub.records("alert") == hook.records() == [alert]
    assert "401" in site.log
    said += site.log + str(site.events()) + str([message.payload for message in hub.messages])
    assert "w#rd" not in said and "w%23rd" not in said


def test_a_camera_that_freezes_or_dies_is_an_event_comes_back_and_stalls_no_other(tmp_path):
    def processed(name):
        return site.health()["sources"][name]["processed"]

    def last_status():
        return [event["state"] for event in site.events("status") if event["source"] == "door"][-1:]

    with RtspCamera(LIMP) as camera:
        sources = [
            {"name": "door", "url": camera.url, "timeout_s": 1.5},
            {"name": "other", "url": LIMP, "loop": True},
        ]
        freeze = (
            lambda: camera.process.send_signal(signal.SIGSTOP),
            lambda: camera.process.send_signal(signal.SIGCONT),
        )
        with Site(tmp_path, sources).start() as site:
            for fault, mend in (freeze, (camera.stop, camera.start)):
                wait_for(lambda: last_status() == ["up"])
                fault()
                wait_for(lambda: last_status() == ["down"])
                other = processed("other")
                wait_for(lambda other=other: processed("other") > other + 30)
                door = processed("door")
                mend()
                wait_for(lambda door=door: processed("door") > door + 30)


def test_the_resolution_may_change_in_the_middle_of_a_stream(tmp_path):
    with (tmp_path / "switch.h264").open("wb") as file:
        encoder = av.CodecContext.create("libx264", "w")
        encoder.width, encoder.height, encoder.pix_fmt, encoder.time_base = (
            1280,
            720,
            "yuv420p",
            Fraction(1, 30),
        )
        frame = av.VideoFrame.from_ndarray(np.full((1080, 1280), 128, np.uint8), format="yuv420p")
        for frame.pts in range(30):
            file.writelines(map(bytes, encoder.encode(frame)))
        file.writelines(map(bytes, encoder.encode()))
        with av.open(LIMP) as clip:
            video = clip.streams.video[0]
            fps, annex_b = float(video.average_rate), av.BitStreamFilterContext("h264_mp4toannexb", video)
            for packet in clip.demux(video):
                file.writelines(map(bytes, annex_b.filter(packet)))
    assert [walk["gait"] for walk in api.analyze(tmp_path / "switch.h264", fps=fps)] == ["left_limp"]


def test_a_stalled_node_sheds_frames_counts_them_and_raises_no_false_alert(tmp_path):
    source = {"name": "door", "url": CLIPS / "normal.mp4", "loop": True}
    with Site(tmp_path, [source], supervisor={"hung_after_s": 100}).start() as site:
        site.wait_until(lambda health: health["sources"]["door"]["processed"] > 30)
        site.nodes()["silhouette"].suspend()
        site.wait_until(lambda health: health["sources"]["door"]["dropped"] > 30)
        assert "shedding" in site.log
        site.nodes()["silhouette"].resume()
        walks = len(site.events("walk"))
        wait_for(lambda: [walk for walk in site.events("walk")[walks:] if walk["gait"] == "normal"])
    assert not site.events("alert")


@pytest.mark.long
def test_every_journalled_alert_reaches_every_sink_through_fifty_kills(tmp_path):
    outcome = kill_at_random(tmp_path, kills=50)
    assert len(outcome.recoveries_s) == 50 and len(outcome.alerts) >= 10
    assert outcome.zeromq == outcome.alerts
    assert set(outcome.mqtt) == set(outcome.webhook) == set(outcome.alerts)
    assert len(set(outcome.walks)) == len(outcome.walks)
