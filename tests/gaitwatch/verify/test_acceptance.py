import re
import shutil
from pathlib import Path

from gaitwatch.nodes.alert import counts as counted
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Event
from tests.harness.hall import BEGAN_S, noted, passing, record, write_table
from tests.harness.site import CLIPS, ROOT

# Lane B's notes contradict its walkers, and its third never came.
ROWS = noted("A", ["normal", "left_limp", "right_limp"]) + noted("b", ["normal", "right_limp", "left_limp"])


def counts(figures):
    keys = ("found", "missed", "never_seen", "false_alerts", "coverage")
    return [f"{figures[key]['count']}/{figures[key]['of']}" for key in keys]


def test_each_camera_and_lane_is_scored_from_recordings_and_from_the_journal_alike(journalled, run):
    write_table(Path("walks.csv"), ROWS)
    from_journal = run("accept walks.csv --config site.toml --json")
    replayed = run("accept walks.csv state/recordings --config site.toml --json")
    for report in (from_journal, replayed):
        assert {name: counts(one) for name, one in (report["cameras"] | report["lanes"]).items()} == {
            "side": ["2/2", "0/2", "0/3", "0/1", "3/3"],
            "front": ["1/2", "0/2", "1/3", "0/1", "2/3"],
            "gate": ["0/2", "1/2", "1/3", "1/1", "2/3"],
            "A": ["2/2", "0/2", "0/3", "0/1", "3/3"],
            "B": ["0/2", "1/2", "1/3", "1/1", "2/3"],
        }
        assert report["lanes"]["A"]["incidents"] == 2
    side = replayed["cameras"]["side"]
    assert 1 < side["delay_s"]["median"] < 4.5 and round(side["found"]["interval"][0], 2) == 0.34
    assert side["walks"][1]["walk"]["started_at"].startswith("2026-03-09T10:00:15")
    assert replayed["cameras"]["gate"]["reasons"] == {"not recorded": 1}
    page = Path("acceptance/camera-side.html").read_text()
    assert side["models"][0] in page and "2 of 2 (34% to 100%)" in page and "&quot;lane&quot;" in page
    assert not re.search(r"src=|https?:|hunter2|rtsp", page + Path("acceptance/report.json").read_text())


def test_a_recording_with_five_walkers_counts_as_five(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    gaits = ["normal", "left_limp", "normal", "right_limp", "left_limp"]
    record(Path("five.mcap"), "gate", passing(gaits, every_s=7))
    write_table(Path("walks.csv"), [f"{7 * turn + 2};{gait}" for turn, gait in enumerate(gaits)], "time;gait")
    gate = run("accept walks.csv five.mcap --json")["cameras"]["gate"]
    assert counts(gate) == ["3/3", "0/3", "0/5", "0/2", "5/5"] and gate["right_gait"]["count"] == 3


def test_a_clip_takes_elapsed_times_or_a_start(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    for time, options in (("0:03", ""), ("10:00:03", "--start 2026-03-09T10:00:00")):
        write_table(Path("walks.csv"), [f"{time},left_limp.mp4,Left limp"])
        report = run(f"accept walks.csv {CLIPS / 'left_limp.mp4'} {options} --json")
        assert counts(report["cameras"]["left_limp"])[0] == "1/1"


def test_a_long_recording_follows_the_sites_clock(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    record(Path("drift.mcap"), "gate", passing([None, None, "left_limp"]), rate=1.5)
    write_table(Path("walks.csv"), noted("gate", ["left_limp"], BEGAN_S + 47))
    assert counts(run("accept walks.csv drift.mcap --within 1 --json")["cameras"]["gate"])[0] == "1/1"


def test_a_pause_a_wrong_zone_and_a_journal_of_alerts_are_explained(journalled, run):
    status = {"id": "1", "source": "gate", "state": "paused", "time": "2026-03-09T10:00:25Z"}
    with Journal(Path("state/journal.sqlite")) as journal:
        journal.append(Event("status", status))
    write_table(Path("walks.csv"), [row.replace("+00:00", "") for row in ROWS])
    assert run("accept walks.csv state --timezone UTC --json")["cameras"]["gate"]["reasons"] == {"paused": 1}
    assert "Check the clocks" in run("accept walks.csv state --timezone Asia/Tokyo")
    with Journal(Path("state/journal.sqlite")) as journal:
        counted.add(journal.db, journalled[0])
    report = run("accept walks.csv --config site.toml --timezone UTC --json")
    assert "only alerts" in report["warnings"][0] and report["lanes"]["B"]["coverage"]["of"] == 0


def test_bad_calls_say_what_to_mend(hall, run):
    write_table(Path("walks.csv"), ROWS)
    for line, words in {
        "accept walks.csv --config site.toml": "no journal",
        "accept walks.csv state/recordings": "no lane or camera is named 'A'",
        "accept walks.csv nowhere": "no such file",
        "accept site.toml state/recordings": "no header",
        "accept walks.csv --start 10:00": "name recordings",
        "accept walks.csv state/recordings --timezone Mars": "no time zone",
        "accept walks.csv state/recordings --out walks.csv": "is a file",
    }.items():
        assert words in run(line, 2)
    assert not Path("acceptance").exists()


def test_the_journal_of_an_earlier_release_is_read_and_not_upgraded(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    sample = next((ROOT / "tests/formats/1").glob("*.sqlite"))
    shutil.copy(sample, "old.sqlite")
    with Journal(Path(shutil.copy(sample, "upgraded.sqlite"))) as journal:
        walk = next(e.record for e in journal.since(0, 100) if e.kind == "walk" and e.record["alert"])
    write_table(Path("walks.csv"), [f"{walk['time']},{walk['source']},{walk['gait']}"])
    [row] = run("accept walks.csv old.sqlite --json")["cameras"][walk["source"]]["walks"]
    assert (row["outcome"], row["walk"]["id"]) == ("found", walk["id"])
    assert Path("old.sqlite").read_bytes() == sample.read_bytes()
