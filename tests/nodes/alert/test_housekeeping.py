"""What is done behind the alerts: upgrading, verifying and wiping."""

import contextlib
import json
import shutil
import sqlite3
import subprocess
import sys
import threading

import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.alert import answers, erasure, housekeeping
from gaitwatch.nodes.alert.actions import actions
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning
from gaitwatch.nodes.alert.repair import open_repaired
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site import lifecycle
from tests.harness.alerting import alert_node, tick_until
from tests.harness.records import belief, event
from tests.harness.site import ROOT

DETAILS = {"slices": [{"lean": 0.5}], "signals": {"time_s": [frame / 32 for frame in range(600)]}}


def test_a_large_journal_of_format_2_opens_at_once_and_is_brought_up_to_date_behind(tmp_path):
    path = shutil.copy(ROOT / "tests/formats/2/journal.sqlite", tmp_path)
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        for seq in range(100, 800):
            record = event("walk", str(seq), seq=seq, alert=False).record
            db.execute(
                "INSERT INTO events VALUES (?, 'walk', ?, 'corridor', 2e9, ?)",
                (seq, str(seq), json.dumps(record)),
            )
            db.execute("INSERT INTO walks VALUES (?, 'normal', 'kept', ?)", (seq, json.dumps(DETAILS)))
        (walks,) = db.execute("SELECT count(DISTINCT id) FROM events WHERE kind != 'status'").fetchone()
    with Journal(path) as journal:

        def one(query):
            return journal.db.execute(query).fetchone()[0]

        assert "being indexed" in housekeeping.owed(journal)[0] and journal.details(100) == DETAILS
        used = one("PRAGMA page_count")
        node = alert_node(tmp_path)
        list(node.handle(belief("new", finished=True)))
        assert journal.find("alert", "new")
        tick_until(node, lambda: not one("SELECT count(*) FROM chores") and not node.report().warnings)
        node.close()
        assert one("SELECT sum(walks) FROM by_kind") == walks + 1
        assert (
            journal.details(100) == DETAILS and one("SELECT count(*) FROM walks WHERE note = 'kept'") == 700
        )
        assert one("PRAGMA page_count") - one("PRAGMA freelist_count") < used / 2


def test_a_large_journal_is_verified_after_the_start_and_mended(tmp_path, monkeypatch):
    with Journal(path := tmp_path / "journal.sqlite") as journal:
        for name in ("spoilt", "sound"):
            journal.append(Event("walk", event("walk", name).record, DETAILS))
        journal.db.execute("UPDATE pieces SET bytes = zeroblob(9) WHERE piece = 1 << 16")
    monkeypatch.setattr(lifecycle, "_VERIFIED_FIRST_BYTES", 0)
    with lifecycle._own_state(Config(state_dir=tmp_path)):
        assert not list(tmp_path.glob("*damaged*"))
    node = alert_node(tmp_path)
    tick_until(node, lambda: node.report().counts["repairs"] and not node.report().problems)
    node.close()
    with Journal(path) as journal:
        assert (journal.details(1), journal.details(2)) == ({}, DETAILS) and journal.find("walk", "spoilt")
        assert journal.db.execute("SELECT sum(walks) FROM by_kind").fetchone() == (2,)


def holds(folder, words):
    """Read by another process, since closing a file here would drop SQLite's locks on it."""

    script = "import sys; sys.exit(any(sys.argv[1].encode() in open(p, 'rb').read() for p in sys.argv[2:]))"
    return bool(
        subprocess.run([sys.executable, "-S", "-c", script, words, *folder.glob("journal.*")]).returncode
    )


def test_an_erasure_during_a_long_read_says_that_it_is_not_wiped_and_is_wiped_later(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(erasure, "WIPE_PATIENCE_S", 0)
    node = alert_node(tmp_path)
    with Journal(tmp_path / "journal.sqlite") as reader:
        for name in ("gone", "kept", "last"):
            reader.append(event("walk", name, evidence=[f"evidence of {name}"]))
        (reading := reader.db.execute("SELECT * FROM events")).fetchone()
        assert main(["erase", "gone", "--state-dir", str(tmp_path)]) == 2
        assert "stays in the journal's files" in capsys.readouterr().err and holds(tmp_path, "of gone")
        list(node.handle(belief("meanwhile")))
        tick_until(node, lambda: node.report().counts["alerts"] and node.report().warnings)
        reading.close()
        tick_until(node, lambda: not node.report().warnings)
        assert holds(tmp_path, "of kept") and not holds(tmp_path, "of gone")
    node.close()


def test_verifying_gives_way_to_an_erasure_and_starts_again(tmp_path, monkeypatch):
    began = threading.Semaphore(0)

    def endless(journal):
        began.release()
        journal.db.execute("WITH n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM events, n")

    monkeypatch.setattr(housekeeping, "verify", endless)
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.append(event("walk", "kept"))
        journal.append(event("walk", "gone"))
        node = alert_node(tmp_path)
        assert began.acquire(timeout=60)
        erasure.erase(journal, Config(state_dir=tmp_path), "gone")
        tick_until(node, lambda: not housekeeping.owed(journal) and began.acquire(blocking=False))
        assert not node.report().counts["repairs"]
        node.close()


@pytest.mark.parametrize("label", ["left_limp", None])
def test_a_label_given_mid_walk_is_learnt_at_its_end_under_the_officers_name(tmp_path, label):
    with Journal(shutil.copy(ROOT / "tests/formats/2/journal.sqlite", tmp_path / "sample.sqlite")) as sample:
        [walk, *_] = [each for each in sample.since(0, 9) if each.kind == "walk"]
        walk = Event("walk", walk.record, sample.details(walk.record["seq"]))
    config, walk_id = Config(state_dir=tmp_path), walk.record["id"]
    with Journal(config.journal_path) as journal:
        journal.append(Event("alert", walk.record | {"finished": False}))
        for given in dict.fromkeys(["left_limp", label]):
            assert not answers.label(journal, config, walk_id, given, "officer1")
        answers.write_note(journal, walk_id, "a stick", "officer2")
        journal.append(walk)
        for _ in range(2):
            housekeeping.teach_early_labels(journal, config)
        assert journal.db.execute("SELECT label, note FROM walks").fetchall() == [
            (None, None),
            (label, "a stick"),
        ]
        assert Learning(journal, config).summary("camera")["walks_learnt"] == bool(label)
        assert [entry["who"] for entry in actions(journal) if entry["action"] == "labelled"] == ["officer1"]


@pytest.mark.parametrize("spoilt", ["substr(record, 9)", "replace(record, 'gait', 'gbit')"])
def test_a_damaged_record_does_not_stop_an_upgrade(tmp_path, spoilt):
    path = shutil.copy(ROOT / "tests/formats/2/journal.sqlite", tmp_path / "journal.sqlite")
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        db.execute(f"UPDATE events SET record = {spoilt} WHERE kind = 'walk'")
    with open_repaired(path, [], thorough=True) as journal:
        assert journal.since(0, 1) and journal.append(event("walk", "new"))
