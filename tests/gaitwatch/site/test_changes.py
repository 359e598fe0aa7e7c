"""The parts of a reload and of a pause that need no running site."""

import json
import os
from pathlib import Path
from unittest.mock import Mock

import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.sink_workers import SinkWorkers
from gaitwatch.nodes.alert.statuses import Statuses
from gaitwatch.nodes.alert.verdicts import record_of
from gaitwatch.nodes.contract.messages import Belief, End, Poses
from gaitwatch.nodes.contract.pauses import Pauses, read_pauses
from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.fit.node import FitNode
from gaitwatch.nodes.infer.node import InferNode
from gaitwatch.site.lifecycle import _own_state
from gaitwatch.site.pausing import set_pause
from gaitwatch.site.placement import Placement
from gaitwatch.site.reloading.comparison import LIVE_KEYS, check_usable, differences, merged
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.topics import NODES
from tests.harness.keypoints import ORIGIN, seen
from tests.harness.records import event
from tests.harness.servers import Webhook
from tests.harness.site import wait_for


def site(names="abc", **tables):
    return Config(sources=[{"name": name, "url": "camera:0"} for name in names], **tables)


def test_only_live_keys_are_taken_and_no_value_is_shown():
    running = site("ab")
    hook = {"url": "http://127.0.0.1/secret"}
    wanted = site("bc", alerts={"threshold": 0.9, "endpoint": "ipc://x"}, webhooks=[hook], recording={})
    new = merged(running, wanted, LIVE_KEYS)
    assert list(differences(running, new)) == [
        "sources.a (removed)",
        "sources.c (added)",
        "alerts.threshold",
        "webhooks.webhook (added)",
    ]
    assert list(differences(new, wanted)) == ["alerts.endpoint", "recording (added)"]


@pytest.mark.parametrize(
    ("tables", "why"),
    [
        ({"sources": [{"name": "a", "url": "missing.mp4"}]}, "no such file"),
        ({"webhooks": [{"url": "http://127.0.0.1/", "secret": {"env": "NO_SUCH_SECRET"}}]}, "is not set"),
        ({"mqtt": {"host": "127.0.0.1", "tls": True, "ca_file": "missing.pem"}}, "missing.pem"),
    ],
)
def test_what_a_node_could_not_open_is_refused_beforehand(tables, why):
    check_usable(site(), site(mqtt={"host": "127.0.0.1"}))
    with pytest.raises(InputError, match=why):
        check_usable(site(), Config(**tables))


def test_a_source_stays_with_its_worker_and_a_new_one_goes_to_the_least_busy(tmp_path):
    def shares(names):
        orders = placement.orders(site(names, supervisor={"workers": 2}))
        plans = [json.loads(line) for name, line in orders.items() if name.startswith("acquire")]
        return ["".join(source["name"] for source in plan["config"]["sources"]) for plan in plans]

    config = site("abcd", supervisor={"workers": 2})
    plan = Plan(config=config, wiring=Wiring({}), socket_folder=tmp_path, run_id="run", site=True)
    placement = Placement(plan, NODES, None, "")
    assert [shares(names) for names in ("abcd", "bd", "ebd", "abd")] == [
        ["ac", "bd"],
        ["", "bd"],
        ["e", "bd"],
        ["a", "bd"],
    ]


def test_a_pause_of_the_site_covers_new_sources_and_one_can_be_resumed_alone(tmp_path):
    config = site(state_dir=tmp_path)
    set_pause(config, ["a"], "broken", None)
    assert set_pause(config, [], "drill", None).of("new") == "drill"
    set_pause(config, ["b"], None, None)
    assert [read_pauses(tmp_path).of(name) for name in "abc"] == ["drill", None, "drill"]
    with pytest.raises(InputError, match="no source called d; choose from a, b, c"):
        set_pause(config, ["d"], "", None)
    assert set_pause(config, [], None, None) == read_pauses(tmp_path) == Pauses()


@pytest.mark.parametrize("content", ["", "[]", '{"format": 2}', '{"format": 1, "sources": 3}'])
def test_unreadable_pauses_are_never_taken_for_none_and_resume_mends_them(tmp_path, content):
    (tmp_path / "paused.json").write_text(content)
    with pytest.raises(InputError, match="gaitwatch resume"):
        read_pauses(tmp_path)
    set_pause(site(state_dir=tmp_path), [], None, None)
    assert read_pauses(tmp_path) == Pauses()


def test_the_stored_sample_of_pauses_opens():
    assert read_pauses(Path(__file__).parents[2] / "formats/1") == Pauses("drill", {"door": ""})


def test_after_a_crash_the_gap_begins_when_the_site_was_last_alive(tmp_path):
    config = site("ab", state_dir=tmp_path)
    with _own_state(config), Journal(config.journal_path) as journal:
        said = {"a": {"state": "up", "detail": ""}, "b": {"state": "paused", "detail": ""}}
        for status in Statuses(journal).changes(said, 0.0):
            journal.append(status)
    os.utime(tmp_path / "last-run.json", (3600, 3600))
    with _own_state(config), Journal(config.journal_path) as journal:
        a, b = map(journal.last_status, "ab")
    assert (a["state"], a["time"][:16], b["state"]) == ("stopped", "1970-01-01T01:00", "paused")


def test_a_changed_sink_goes_on_from_its_place_and_a_removed_one_hears_no_more(tmp_path):
    def config(*hooks):
        return site(state_dir=tmp_path, webhooks=[{"url": hook.url} for hook in hooks])

    with Webhook() as old, Webhook() as new, Journal(config().journal_path) as journal:
        old.status, workers = 503, SinkWorkers(config(old), "site")
        journal.append(event("alert", "w1"))
        workers.configure(config(new))
        wait_for(lambda: workers.renew() or new.records())
        [worker] = workers
        workers.configure(config())
        workers.renew()
        wait_for(lambda: not worker.running)
    assert [record["id"] for record in new.records()] == ["w1"] and not list(workers)


def test_a_new_threshold_and_lane_hold_from_the_next_walk():
    def judged():
        messages = [Poses(ORIGIN, 0.0, frame) for frame in seen("left").frames()] + [End(ORIGIN, 0.0, False)]
        found = [each for m in messages for _, news in fit.handle(m) for _, each in infer.handle(news)]
        return record_of([each for each in found if isinstance(each, Belief)][-1], finished=True)

    config = site(["corridor"])
    fit, infer = FitNode(config), InferNode(config)
    before, changed = judged(), {"name": "corridor", "url": "camera:0", "threshold": 0.777, "lane": "north"}
    infer.configure(Mock(config=Config(sources=[changed])))
    assert [(each["threshold"] == 0.777, each["lane"]) for each in (before, judged())] == [
        (False, "corridor"),
        (True, "north"),
    ]
