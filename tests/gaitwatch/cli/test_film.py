import json

from gaitwatch.cli import main
from gaitwatch.gait.files.tables import read_labels


def test_filmed_walks_keep_their_true_side_and_can_be_scored(tmp_path, capsys):
    walks, clips = tmp_path / "walks", tmp_path / "clips"
    assert main(["simulate-set", "--out", str(walks), "--people", "2", "--least-severity", "1"]) == 0
    filming = ["film", str(walks / "labels.csv"), "--out", str(clips), "--only", "left_limp", "--takes", "3"]
    assert main(filming) == 0
    labels = [(clip.columns["mirrored"], clip.label) for clip in read_labels(clips / "labels.csv")]
    assert len(labels) == 6
    assert set(labels) == {("false", "left_limp"), ("true", "right_limp")}
    capsys.readouterr()
    assert main(["evaluate", str(clips / "labels.csv"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["accuracy"] >= 5 / 6
    assert main(filming) == 2
    assert "exists already" in capsys.readouterr().err


def test_a_label_that_no_walk_has_is_refused(tmp_path, capsys):
    assert main(["simulate-set", "--out", str(tmp_path), "--people", "1"]) == 0
    assert (
        main(["film", str(tmp_path / "labels.csv"), "--out", str(tmp_path / "clips"), "--only", "hop"]) == 2
    )
    assert "no walk is labelled hop" in capsys.readouterr().err
