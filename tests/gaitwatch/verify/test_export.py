from pathlib import Path

from gaitwatch.gait.samples import Picture
from gaitwatch.nodes.contract.recording import read_recording
from tests.harness.hall import noted, passing, record, write_table
from tests.harness.site import CLIPS


def verdicts(report):
    return [(file["label"], file["gait"], file["alert"]) for file in report["files"]]


def test_noted_walks_become_a_set_in_which_a_lanes_views_are_one_person(hall, run):
    write_table(Path("walks.csv"), noted("A", ["normal", "left_limp", "right_limp"]))
    said = run("export --config site.toml --table walks.csv --out set")
    assert "lists 5 walks" in said and "Left out 1" in said
    report = run("evaluate set/labels.csv --json")
    assert (report["walks"], report["subjects"], report["accuracy"]) == (5, 3, 1)
    assert "not an empty folder" in run("export --config site.toml --table walks.csv --out set", 2)


def test_operators_labels_are_exported_and_that_is_audited(journalled, run):
    assert "no walk has a label" in run("export --config site.toml --out set", 2)
    [limp] = [each for each in journalled if each["gait"] == "right_limp"]
    run(f"feedback {limp['id']} other_abnormal --config site.toml")
    run("export --config site.toml --out set")
    assert verdicts(run("evaluate set/labels.csv --json")) == [("other_abnormal", "right_limp", True)]
    assert "a set of 1 labelled walks" in run("audit --config site.toml")


def test_a_video_is_exported_without_its_pictures(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    write_table(Path("walks.csv"), ["3,left_limp"], "time,gait")
    run(f"export {CLIPS / 'left_limp.mp4'} --table walks.csv --out set")
    assert not any(isinstance(each, Picture) for each in read_recording(next(Path("set").glob("*.mcap"))))
    assert verdicts(run("evaluate set/labels.csv --json")) == [("left_limp", "left_limp", True)]


def test_evaluate_counts_each_walker_whose_time_a_row_gives(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    gaits, header = ["normal", "left_limp", "right_limp"], "path,subject,label,walk_start_s"
    record(Path("three.mcap"), "gate", passing(gaits))
    write_table(Path("labels.csv"), [f"three.mcap,p{n},{g},{15 * n}" for n, g in enumerate(gaits)], header)
    assert verdicts(run("evaluate labels.csv --json")) == [(g, g, g != "normal") for g in gaits]
    write_table(Path("labels.csv"), ["three.mcap,p1,normal,soon"], header)
    assert "give seconds" in run("evaluate labels.csv", 2)
