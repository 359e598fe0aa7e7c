import contextlib
import shutil
import sqlite3
import threading
import time

import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.retention import forget_old
from gaitwatch.nodes.contract.messages import Health
from tests.harness.alerting import alert_node, tick_until
from tests.harness.records import belief, event
from tests.harness.site import ROOT

YEAR_S = 365 * 86400


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        yield journal


def stored(journal):
    return [(each.kind, each.record["id"]) for each in journal.since(0, 1000)]


def test_nothing_is_journalled_twice(journal):
    results = [journal.append(event(kind)) for kind in ("alert", "alert", "walk", "walk")]
    assert [result and result.record["seq"] for result in results] == [1, None, 2, None]


def test_a_restart_mid_walk_cannot_take_back_an_alert(journal):
    journal.append(event("alert"))
    walk = journal.append(event("walk", alert=False, gait="undetermined", reason="too few steps")).record
    assert (walk["alert"], walk["gait"], walk["reason"]) == (True, "left_limp", None)


def test_retention_deletes_details_too_and_reuses_no_number(journal, tmp_path):
    journal.append(event("walk"))
    node = alert_node(tmp_path, journal={"retention_days": 1e-7})
    time.sleep(0.05)
    list(node.tick(0.0))
    node.close()
    assert stored(journal) == [] and journal.db.execute("SELECT * FROM walks").fetchall() == []
    assert journal.append(event("alert", "w2")).record["seq"] == 2


def test_files_that_are_not_ours_are_refused_untouched(tmp_path, journal):
    journal.db.execute("PRAGMA user_version = 99")
    (tmp_path / "text").write_text("not a database, and longer than its header would be " * 9)
    with sqlite3.connect(tmp_path / "other") as other:
        other.execute("CREATE TABLE accounts (id)")
    for name, words in (
        ("journal.sqlite", "newer"),
        ("text", "not a database"),
        ("other", "not a gaitwatch"),
    ):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=words):
            Journal(tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


def test_on_a_full_disk_events_wait_in_order_and_the_node_says_so(journal, tmp_path):
    node = alert_node(tmp_path)
    node._journal.db.execute("PRAGMA max_page_count = 1")  # SQLite's own SQLITE_FULL
    for number in range(50):
        list(node.handle(belief(f"w{number}")))
    assert len(stored(journal)) < 50 and "full" in node.report().problems[0]
    node._journal.db.execute("PRAGMA max_page_count = 100000")
    list(node.tick(0.0))
    assert stored(journal) == [("alert", f"w{number}") for number in range(50)]
    assert not node.report().problems
    node.close()


def test_an_alert_from_before_a_crash_still_gets_its_finished_record(journal, tmp_path):
    journal.append(event("alert"))
    node = alert_node(tmp_path)
    [*node.tick(1.0), *node.tick(40.0)]
    node.close()
    assert stored(journal) == [("alert", "w1"), ("walk", "w1")]


def test_only_changes_of_a_sources_state_are_events_even_across_restarts(journal, tmp_path):
    nodes = []  # neither closes before the other has run, as if the first had been killed
    for states in (["connecting", "up", "up", "down"], ["connecting", "down", "up"]):
        nodes.append(node := alert_node(tmp_path, sources=[{"name": "door", "url": "camera:0"}]))
        for state in states:
            list(node.handle(Health({"sources": {"door": {"state": state, "detail": ""}}})))
    assert [each.record["state"] for each in journal.since(0, 10)] == ["up", "down", "up"]
    for node in nodes:
        node.close()
        assert journal.last_status("door")["state"] == "stopped"


@pytest.mark.parametrize("skews_s", [(0, YEAR_S), (-YEAR_S, 0)], ids=["jumps ahead", "was behind"])
def test_no_clock_jump_deletes_an_event_early(journal, tmp_path, monkeypatch, skews_s):
    wall, steady = time.time, time.monotonic
    for skew_s in skews_s:
        monkeypatch.setattr(time, "time", lambda skew_s=skew_s: wall() + skew_s)
        journal.append(event())
        node = alert_node(tmp_path)
        list(node.tick(1.0))
        node.close()
    assert stored(journal) == [("alert", "w1")]
    for days, left in ((29, [("alert", "w1")]), (31, [])):
        monkeypatch.setattr(time, "monotonic", lambda days=days: steady() + days * 86400)
        alert_node(tmp_path).close()
        assert stored(journal) == left


@pytest.mark.parametrize("fault", ["BEGIN IMMEDIATE", "PRAGMA query_only = ON"], ids=["locked", "read-only"])
def test_health_says_that_the_journal_cannot_be_written_before_any_event_comes(journal, tmp_path, fault):
    node = alert_node(tmp_path)
    db = journal.db if "BEGIN" in fault else node._journal.db
    db.execute(fault)
    list(node.tick(0.0))
    assert "journal.sqlite cannot be written" in node.report().problems[0]
    list(node.handle(belief()))
    db.execute("ROLLBACK" if "BEGIN" in fault else "PRAGMA query_only = OFF")
    tick_until(node, lambda: not node.report().problems)
    assert stored(journal) == [("alert", "w1")]
    node.close()


def test_events_of_the_first_format_keep_their_age(tmp_path, monkeypatch):
    path = shutil.copy(ROOT / "tests/formats/1/journal.sqlite", tmp_path)
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute("UPDATE events SET stored_s = 1e9 - 86400 * 20 * (seq = 1)")
    steady = time.monotonic
    for days, first in ((0, 1), (9, 1), (11, 2)):
        monkeypatch.setattr(time, "monotonic", lambda days=days: steady() + days * 86400)
        with Journal(path) as journal:
            forget_old(journal, 30 * 86400)
            assert journal.since(0, 1)[0].record["seq"] == first


def test_opening_a_new_journal_waits_for_another_opener(tmp_path):
    with Journal(path := tmp_path / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA journal_mode = DELETE")  # as it is until its first opening is over
    other = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    other.execute("BEGIN IMMEDIATE")
    threading.Timer(0.3, other.close).start()
    with Journal(path) as journal:
        assert journal.db.execute("PRAGMA journal_mode").fetchone() == ("wal",)
