"""`run` and the commands around it, with files for cameras."""

import json
import signal
import socket
import subprocess

import pytest
import zmq

import gaitwatch as api
from gaitwatch.nodes.alert.journal import Journal
from tests.harness.records import event
from tests.harness.servers import Webhook
from tests.harness.site import CLIPS, GAITWATCH, Site, gaitwatch, json_lines, wait_for

LIMP = {"name": "door", "url": CLIPS / "left_limp.mp4"}


def verdicts(records):
    return [(r["gait"], r["alert"], r["probabilities"], r["measures"]) for r in records]


def learnt(site, *flags):
    return json_lines(gaitwatch("learnt", "--json", *flags, cwd=site.folder))[0]["camera"]


@pytest.mark.parametrize("content", ["frames", "outlines"])
def test_recordings_replay_to_the_same_verdicts(tmp_path, content):
    recording = {"content": content, "rotate_minutes": 0.03}
    with Site(tmp_path, [LIMP | {"mirrored": True}], recording=recording).start() as site:
        walks = wait_for(lambda: site.events("walk"))
    assert [walk["gait"] for walk in walks] == ["right_limp"]
    result = gaitwatch(
        "record", site.config, "--out", tmp_path / "a.mcap", *["--outlines"] * (content == "outlines")
    )
    assert result.returncode == 0, result.stderr
    assert verdicts(api.analyze(tmp_path / "state/recordings/door")) == verdicts(walks)
    assert verdicts(json_lines(gaitwatch("replay", "--fast", "--json", tmp_path / "a.mcap"))) == verdicts(
        walks
    )


def test_feedback_reaches_the_running_network_survives_a_kill_and_can_be_reset(tmp_path):
    with Site(tmp_path, [LIMP]).start() as site:
        [first] = wait_for(lambda: site.events("walk"))
        before = learnt(site)
        assert gaitwatch("feedback", first["id"], "normal", cwd=tmp_path).returncode == 0
        assert gaitwatch("feedback", "nonesuch", "normal", cwd=tmp_path).returncode == 2
        assert gaitwatch("feedback", first["id"], "dancing", cwd=tmp_path).returncode == 2
        nodes = site.nodes()
        site.stop(signal.SIGKILL)
        wait_for(lambda: not any(node.is_running() and node.status() != "zombie" for node in nodes.values()))
        site.start()
        [second] = wait_for(lambda: site.events("walk")[1:])
    assert second["probabilities"]["normal"] > first["probabilities"]["normal"]
    assert learnt(site)["walks_learnt"] == 1 and learnt(site)["tables"] != before["tables"]
    assert learnt(site, "--reset") == before


def test_late_subscribers_catch_up_and_need_an_allowed_key(tmp_path):
    for name in ("site", "friend", "stranger"):
        assert gaitwatch("keygen", tmp_path / name).returncode == 0
    alerts = {"key_file": "site.key_secret", "allowed_keys": ["friend.key"]}
    with Site(tmp_path, [LIMP], alerts=alerts).start() as site:
        [alert] = wait_for(lambda: site.events("alert"))
        keys = {"key": tmp_path / "stranger.key_secret", "server_key": tmp_path / "site.key"}
        with api.subscribe(site.endpoint, since=0, **keys) as stranger:
            flags = ["--since", "0", "--json", "--key", "friend.key_secret", "--server-key", "site.key"]
            with subprocess.Popen(
                [*GAITWATCH, "subscribe", site.endpoint, *flags], cwd=tmp_path, stdout=-1
            ) as friend:
                line = friend.stdout.readline()
                friend.send_signal(signal.SIGINT)
            assert (json.loads(line), friend.returncode) == (alert, 0)
            assert stranger.get(0.5) is None and not stranger.connected


def test_malformed_messages_on_every_socket_are_counted_and_the_site_goes_on(tmp_path):
    bus = {
        reader: f"ipc://{tmp_path}/{reader[:3]}"
        for reader in ("silhouette", "fit", "infer", "alert", "monitor")
    }
    with Site(tmp_path, [LIMP | {"loop": True}], bus=bus).start() as site, zmq.Context() as context:
        site.wait_until(lambda health: health["ok"])
        for reader, endpoint in [*bus.items(), ("public", site.endpoint)]:
            with context.socket({"monitor": zmq.XPUB, "public": zmq.XSUB}.get(reader, zmq.PUSH)) as sender:
                sender.linger = 5000
                sender.connect(endpoint)
                if reader == "monitor":
                    sender.recv()
                sender.send_multipart([b"reports"] if reader == "public" else [b"reports", b"\x80\x04pickle"])
        expected = {"acquire": 0, "silhouette": 1, "fit": 1, "infer": 1, "alert": 2, "monitor": 1}
        health = site.wait_until(
            lambda h: {name: n["counts"]["malformed"] for name, n in h["nodes"].items()} == expected
        )
        seen = len(site.events("alert"))
        wait_for(lambda: len(site.events("alert")) > seen)
        assert not any(node["restarts"] for node in health["nodes"].values())
        assert 'gaitwatch_node_malformed_total{node="fit"} 1.0' in site.get("/metrics").text


def test_a_second_copy_and_a_taken_port_are_refused_in_one_line(tmp_path):
    with Site(tmp_path / "first", [LIMP]).start() as site:
        site.wait_until(lambda health: health["ok"])
        rivals = {
            "another gaitwatch": site,
            site.endpoint: Site(tmp_path / "second", [LIMP], alerts={"endpoint": site.endpoint}),
            site.address: Site(tmp_path / "third", [LIMP], console={"address": site.address}),
        }
        for words, rival in rivals.items():
            result = gaitwatch("run", rival.config)
            [line] = [line for line in result.stderr.splitlines() if "still starting" not in line]
            assert result.returncode == 2 and words in line
        wait_for(lambda: site.events("walk"))
        replayed = gaitwatch("replay", "--fast", "--json", "--config", site.config, LIMP["url"])
        assert len(json_lines(replayed)) == 1 and "is taken" in replayed.stderr
        assert len(site.events("walk")) == 1


def test_a_file_that_is_read_again_after_a_crash_is_not_journalled_twice(tmp_path):
    with Site(tmp_path, [LIMP]).start() as site:
        frames = site.wait_until(lambda health: health["sources"]["door"]["state"] == "ended")["sources"][
            "door"
        ]["frames"]
        site.nodes()["acquire"].kill()
        site.wait_until(lambda health: health["sources"]["door"]["processed"] == 2 * frames)
    assert (len(site.events("alert")), len(site.events("walk"))) == (1, 1)


def test_a_replay_reaches_webhooks_only_when_asked(tmp_path):
    with Webhook() as hook:
        site = Site(tmp_path, webhooks=[{"url": hook.url}])
        for flags, count in (([], 0), (["--deliver"], 1)):
            assert gaitwatch("replay", "--fast", "--config", site.config, *flags, LIMP["url"]).returncode == 0
            assert len(hook.requests) == count


def test_check_says_what_to_mend(tmp_path):
    with Webhook() as hook, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        good = gaitwatch("check", Site(tmp_path, [LIMP], webhooks=[{"url": hook.url}]).config)
        sources = [
            LIMP,
            {"name": "dead", "url": f"rtsp://me:hunter2@127.0.0.1:{port}/"},
            {"name": "k", "url": "kinect:"},
        ]
        bad = gaitwatch("check", Site(tmp_path, sources, mqtt={"host": "127.0.0.1", "port": port}).config)
    assert good.returncode == 0 and not hook.requests and not (tmp_path / "state").exists()
    failed = [line.split(":")[0] for line in bad.stdout.splitlines() if not line.startswith("ok")]
    assert (bad.returncode, failed) == (2, ["MEND source dead", "MEND source k", "MEND mqtt"])
    assert "hunter2" not in bad.stdout + bad.stderr


def test_a_site_with_a_zeroed_page_in_its_journal_names_it_and_goes_on_alerting(tmp_path):
    with Webhook() as hook:
        site = Site(tmp_path, [LIMP], webhooks=[{"url": hook.url}])
        (path := tmp_path / "state/journal.sqlite").parent.mkdir()
        with Journal(path) as journal:
            journal.cursor("webhook:webhook")
            journal.append(event(walk_id="undelivered"))
        with path.open("r+b") as file:
            file.write(bytes(4096))
        with site.start():
            wait_for(lambda: len(hook.records()) == 2)
            delivered = hook.records()
            site.wait_until(lambda health: health["sinks"] and health["seq"])
            path.unlink()
            site.wait_until(lambda health: health["nodes"]["alert"]["counts"]["repairs"] and health["seq"])
    assert delivered[0]["id"] == "undelivered" and "journal.damaged-1.sqlite" in site.log
    assert site.events("alert") == delivered
