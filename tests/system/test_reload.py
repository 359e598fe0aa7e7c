"""A site is changed while it runs, and the camera that was left alone never notices."""

import json
import signal
import tomllib

import httpx

import gaitwatch as api
from gaitwatch.cli import main
from tests.harness.servers import Webhook
from tests.harness.site import CLIPS, Site, to_toml, wait_for

STEADY = {"name": "steady", "url": CLIPS / "left_limp.mp4"}
DOOR = {"name": "door", "url": CLIPS / "normal.mp4", "loop": True}


def rewrite(site, **tables):
    whole = tomllib.loads(site.config.read_text()) | tables
    site.config.write_text("".join(f"{key} = {to_toml(value)}\n" for key, value in whole.items()))


def states(site, source):
    return [event["state"] for event in site.events("status") if event["source"] == source]


def verdicts(records):
    return [(r["gait"], r["probabilities"], r["measures"]) for r in records]


def test_reloads_and_pauses_cost_another_camera_nothing_and_every_gap_is_on_record(tmp_path, capsys):
    def command(*words):
        code = main([*words, "--config", str(site.config)])
        return code, "".join(capsys.readouterr())

    def apply(**settings):
        url, body = f"http://{site.address}/api/config/sources", {"sources": {"door": settings}}
        return httpx.post(url, json=body, trust_env=False, timeout=60).json()

    def warns(words):
        return site.wait_until(lambda health: words in " ".join(health["warnings"]))

    with Webhook() as hook, Site(tmp_path, [DOOR], supervisor={"workers": 2}).start() as site:
        site.wait_until(lambda health: health["sources"]["door"]["state"] == "up")
        nodes = site.nodes()
        rewrite(site, sources=[STEADY, DOOR], webhooks=[{"url": hook.url}], journal={"retention_days": 3})
        warns("`gaitwatch reload` would apply sources.steady (added), webhooks.webhook (added)")
        code, said = command("reload")
        assert code == 0 and said.endswith("need a restart:\n  journal.retention_days\n")

        # While the limper walks, its neighbour is changed again and again.
        rewrite(site, sources=[DOOR | {"min_contrast": 11}, STEADY])
        assert "has other changes" in apply(threshold=0.9)["error"]
        assert "sources.door.min_contrast" in command("reload")[1]
        assert apply(ignore=[[[0, 0], [0.1, 0], [0, 0.1]]])["applied"] == ["sources.door.ignore"]
        assert apply(threshold=0.987)["applied"] == ["sources.door.threshold"]
        good = site.config.read_text()
        rewrite(site, sources=[STEADY, DOOR | {"password": {"env": "NO_SUCH_SECRET"}}])
        code, said = command("reload")
        assert code == 2 and "NO_SUCH_SECRET is not set" in said and "Nothing was changed" in said
        site.config.write_text("sources = [")
        site.process.send_signal(signal.SIGHUP)
        wait_for(lambda: "not valid TOML" in site.log)
        warns("cannot be used")
        site.config.write_text(good)

        assert command("pause", "door", "--reason", "cleaning") == (0, "Paused: door\n")
        assert warns("paused, so not watching: door (cleaning)")["sources"]["door"]["frames"]
        wait_for(lambda: "ended" in states(site, "steady"))
        walks = [walk for walk in site.events("walk") if walk["source"] == "steady"]
        assert verdicts(walks) == verdicts(api.analyze(STEADY["url"]))
        assert [alert["id"] for alert in wait_for(hook.records)] == [walks[0]["id"]]
        assert nodes.items() < site.nodes().items() and "acquire-2" in site.nodes()

        site.nodes()["acquire"].kill()
        health = site.wait_until(lambda health: health["nodes"]["acquire"]["restarts"])
        assert health["sources"]["door"]["state"] == "paused"
        assert command("resume")[0] == 0
        wait_for(lambda: states(site, "door")[-1] == "up")
        rewrite(site, sources=[DOOR | {"name": "gate"}])
        site.process.send_signal(signal.SIGHUP)
        site.wait_until(lambda health: list(health["sources"]) == ["gate"])
        wait_for(lambda: states(site, "gate"))
    assert [state for state in states(site, "door") if state != "down"][-3:] == ["paused", "up", "stopped"]
    assert states(site, "gate") == ["up", "stopped"]
    audit = [json.loads(line) for line in command("audit", "--json")[1].splitlines()]
    assert {("paused", "door: cleaning"), ("resumed", "the site")} < {
        (a["action"], a["detail"]) for a in audit
    }
    by_console = [entry["detail"] for entry in audit if entry["who"] == "(this machine)"]
    assert {"sources.door.threshold: 0.987", '{"door": {"threshold": 0.987}}'} < set(by_console)
    [detail] = [entry["detail"] for entry in audit if entry["who"] == "(SIGHUP)"]
    assert detail == "sources.door removed; sources.steady removed; sources.gate added"
    assert "no site is running" in command("reload")[1]
