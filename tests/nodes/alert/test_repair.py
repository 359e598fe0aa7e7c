import shutil

import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.repair import open_repaired, verify
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.setup.checks import run_checks
from tests.harness.alerting import alert_node, tick_until
from tests.harness.records import belief, event
from tests.harness.servers import Webhook

PAGE = 4096


@pytest.fixture
def path(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.advance("hook", 7)
        for number in range(12):
            journal.append(event("alert", f"w{number}"))
            details = {"signals": {"time_s": [0.5 * frame for frame in range(200 * number)]}}
            journal.append(Event("walk", event("walk", f"w{number}").record, details))
        journal.db.execute("UPDATE walks SET label = 'normal', note = hex(zeroblob(200))")
        journal.db.execute("INSERT INTO learnt VALUES ('base', 'camera', 'r', 1, '{}')")
        journal.db.execute("INSERT INTO lessons VALUES (1, NULL, 'camera', 1.5, '{}')")
        journal.db.execute("INSERT INTO states VALUES (1, 'base', 'camera', 'who', 1.5, '{}')")
        journal.db.execute("INSERT INTO thresholds VALUES ('gate', '{}')")
    return journal.path


def zero(path, page):
    with path.open("r+b") as file:
        file.seek(page * PAGE)
        file.write(bytes(PAGE))


def rows(journal):
    tables = ("events", "walks", "pieces", "names", "learnt", "lessons", "states", "thresholds", "identity")
    return {(table, *row) for table in tables for row in journal.db.execute(f"SELECT * FROM {table}")}


def test_whichever_page_is_zeroed_only_its_own_rows_are_lost(path, tmp_path):
    with Journal(path) as journal:
        before = rows(journal)
        roots = dict(journal.db.execute("SELECT name, rootpage - 1 FROM sqlite_master"))
    lost = {}
    for page in range(path.stat().st_size // PAGE):
        (folder := tmp_path / str(page)).mkdir()
        zero(copy := shutil.copy(path, folder / path.name), page)
        damaged = copy.read_bytes()
        with open_repaired(copy, ["hook"], thorough=True) as journal:
            verify(journal)
            lost[page] = before - rows(journal)
            assert journal.cursor("hook") == (0 if page == roots["cursors"] else 7)
            assert journal.append(event(walk_id="new")).record["seq"] > 24
        if damaged != path.read_bytes():
            assert (folder / "journal.damaged-1.sqlite").read_bytes() == damaged
    assert not (lost[0] or lost[roots["events"]] or lost[roots["walks"]] or lost[roots["events_by_kind"]])
    for row in before:
        if row[0] in ("events", "lessons", "states", "thresholds"):
            assert sum(row in rows for rows in lost.values()) == 1


def test_rows_that_were_only_in_the_log_are_saved(path, tmp_path):
    (crashed := tmp_path / "crashed").mkdir()
    with Journal(path) as journal:
        journal.append(event(walk_id="last"))
        page = journal.db.execute("SELECT rootpage - 1 FROM sqlite_master WHERE name = 'learnt'").fetchone()[
            0
        ]
        for name in ("journal.sqlite", "journal.sqlite-wal"):
            shutil.copy(tmp_path / name, crashed)
    zero(crashed / path.name, page)
    with open_repaired(crashed / path.name, [], thorough=True) as journal:
        assert journal.find("alert", "last") and (crashed / "journal.damaged-1.sqlite").exists()


def test_a_journal_that_is_cut_short_keeps_its_start(path):
    with Journal(path) as journal:  # so that the empty tables are not most of the file
        journal.db.execute("UPDATE walks SET note = hex(zeroblob(20000)) WHERE seq > 20")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with open_repaired(path, [], thorough=True) as journal:
        assert journal.find("alert", "w0") and journal.head() == 24


def test_a_file_that_never_was_a_journal_is_left_alone(tmp_path):
    (path := tmp_path / "journal.sqlite").write_text(text := "a letter " * 999)
    with pytest.raises(InputError, match="not a database"):
        open_repaired(path, [])
    assert path.read_text() == text


def test_check_names_a_damaged_journal(path):
    zero(path, path.stat().st_size // PAGE - 1)
    finding = next(run_checks(Config(state_dir=path.parent)))
    assert not finding.ok and f"{path} is damaged" in finding.text


@pytest.mark.parametrize("fault", ["damaged", "deleted", "its log deleted"])
def test_a_running_node_says_so_mends_the_journal_and_goes_on_alerting(path, fault):
    if fault == "damaged":
        with Journal(path) as journal:
            query = "SELECT rootpage - 1 FROM sqlite_master WHERE name = 'events_by_age'"
            (page,) = journal.db.execute(query).fetchone()
        zero(path, page)
    with Webhook() as hook:
        node = alert_node(path.parent, webhooks=[{"url": hook.url}])
        for name in {"deleted": ["", "-wal", "-shm"], "its log deleted": ["-wal"]}.get(fault, []):
            path.with_name(path.name + name).unlink()
        [*node.tick(0.0), *node.handle(belief("new"))]
        assert str(path) in node.report().problems[0]
        tick_until(node, lambda: hook.records() and not node.report().problems)
        assert node.report().counts["repairs"] == 1
        node.close()
    assert [record["id"] for record in hook.records()] == ["new"]
    with Journal(path) as journal:
        verify(journal)
        assert journal.count(0) >= 25
