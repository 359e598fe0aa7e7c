from gaitwatch.gait.files.tables import write_keypoints
from tests.harness.keypoints import seen
from tests.harness.site import CLIPS, gaitwatch, json_lines


def test_two_workers_say_what_one_does_in_the_same_order(tmp_path):
    table, bad, cut = tmp_path / "table.csv", tmp_path / "bad.mp4", tmp_path / "cut.mp4"
    write_keypoints(table, seen("right"))
    bad.write_text("no video")
    cut.write_bytes((whole := (CLIPS / "normal.mp4").read_bytes())[: len(whole) * 9 // 10])
    files = [CLIPS / "left_limp.mp4", bad, table, cut, "rtsp://camera", CLIPS / "right_limp.mp4"]

    of_this_run = dict.fromkeys(("id", "incident", "time", "started_at", "ended_at"))

    def said(jobs):
        result = gaitwatch("analyze", "--json", "--jobs", jobs, "--plot", tmp_path / jobs, *files)
        assert result.returncode == 2
        result.returncode = 0
        records = [record | of_this_run for record in json_lines(result)]
        notes = [line.split(" ", 1)[1] for line in result.stderr.splitlines()]
        return records, notes, sorted(path.name for path in (tmp_path / jobs).iterdir())

    records, notes, plots = alone = said("1")
    assert [record["gait"] for record in records] == ["left_limp", "right_limp", "normal", "right_limp"]
    assert len(notes) == 3 and "truncated" in notes[1] and len(plots) == 4
    assert said("2") == alone
