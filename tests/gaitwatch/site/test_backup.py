import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.lifecycle import lock_state
from tests.harness.records import event


@pytest.fixture
def config(tmp_path, monkeypatch):
    """Two events are in `copy`, and a third came after it."""
    monkeypatch.chdir(tmp_path)
    config = Config()
    with lock_state(config), Journal(config.journal_path) as journal:
        for walk_id in "ab":
            journal.append(event(walk_id=walk_id))
        assert main(["backup", "copy"]) == 0
        assert main(["restore", "copy"]) == 2
        journal.append(event(walk_id="c"))
    return config


def ids(journal):
    return [each.record["id"] for each in journal.since(0, 9)]


@pytest.mark.parametrize("disk_died", [False, True])
def test_a_backup_of_a_running_site_is_restored_and_no_number_is_used_twice(config, disk_died):
    if disk_died:
        config.journal_path.unlink()
    assert main(["restore", "copy"]) == 0
    with Journal(config.journal_path) as journal:
        assert ids(journal) == ["a", "b"] and journal.append(event(walk_id="d")).record["seq"] > 3
    if not disk_died:
        with Journal(config.state_dir / "journal.replaced-1.sqlite") as kept:
            assert ids(kept) == ["a", "b", "c"]


@pytest.mark.parametrize("spoil", [lambda data: data[:9000], lambda _: b"", lambda _: b"text" * 99])
def test_a_bad_backup_is_refused_and_the_journal_stays(config, tmp_path, capsys, spoil):
    (tmp_path / "copy").write_bytes(spoil((tmp_path / "copy").read_bytes()))
    assert main(["restore", "copy"]) == 2 and "gaitwatch: copy" in capsys.readouterr().err
    with Journal(config.journal_path) as journal:
        assert ids(journal) == ["a", "b", "c"]


def test_a_backup_cannot_overwrite_the_journal(config):
    assert main(["backup", str(config.journal_path)]) == 2
