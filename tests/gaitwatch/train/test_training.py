import json

import pytest

import gaitwatch
from gaitwatch.cli import main
from gaitwatch.gait.verdicts.methods import load_model


@pytest.fixture(scope="module")
def labels(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walks")
    assert main(["simulate-set", "--out", str(folder), "--people", "4", "--least-severity", "0.8"]) == 0
    return folder / "labels.csv"


def evaluate(capsys, *arguments):
    assert main(["evaluate", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_trained_model_is_scored_as_analyze_uses_it(labels, tmp_path, capsys):
    model = tmp_path / "model.json"
    assert main(["train", str(labels), "--out", str(model)]) == 0
    report = evaluate(capsys, labels, "--model", model)
    assert (report["walks"], report["accuracy"], report["model"]) == (12, 1.0, load_model(model).name)
    file = report["files"][1]
    (record,) = gaitwatch.analyze(labels.parent / file["path"], model=model)
    assert (record["gait"], record["alert"]) == (file["gait"], file["alert"])
    assert record["probabilities"] == pytest.approx(file["probabilities"], abs=1e-3)


def test_by_subject_with_signals_chosen_in_each_fold(labels, capsys):
    report = evaluate(capsys, labels, "--by-subject", "--best-signals", 3)
    assert (report["by_subject"], report["subjects"]) == (True, 4)
    assert report["binary_accuracy"] > 0.8


def test_an_unreadable_file_is_undetermined_and_an_unlabelled_one_is_not_scored(labels, capsys):
    (labels.parent / "broken.csv").write_text("no walk here")
    table = labels.with_name("few.csv")
    table.write_text(
        "path,subject,label\nbroken.csv,a,normal\n001_normal.csv,b,normal\n001_left_limp.csv,b,\n"
    )
    report = evaluate(capsys, table)
    assert (report["accuracy"], report["undetermined"]) == (0.5, 0.5)
    assert report["unlabelled"] == {"walks": 1, "alerts": 1}
    assert "broken.csv" in report["files"][0]["reason"]
    assert main(["evaluate", str(table)]) == 0
    assert "50.0%  (95% interval" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["evaluate", "--method", "magic"], "no method 'magic'"),
        (["evaluate", "--by-subject", "--model", "m.json"], "trained already"),
        (["train", "--out", "nowhere/model.json"], "cannot be written"),
    ],
)
def test_a_bad_call_exits_2(labels, capsys, arguments, cause):
    assert main([*arguments, str(labels)]) == 2
    assert cause in capsys.readouterr().err


def test_a_network_edited_elsewhere_comes_back_as_a_model(labels, tmp_path, capsys):
    base, network, edited = (str(tmp_path / name) for name in ("kozlow.json", "kozlow.net", "edited.json"))
    assert main(["train", str(labels), "--method", "kozlow", "--out", base]) == 0
    assert main(["model", "export", base, "--out", network]) == 0
    head, rest = (tmp_path / "kozlow.net").read_text().split("potential (CAD_0 | gait)")
    table = "{\n data = (" + "(0.2 0.3 0.5)" * 4 + ");\n"
    (tmp_path / "kozlow.net").write_text(f"{head}potential (CAD_0 | gait){table}{rest[rest.index('}') :]}")
    assert main(["model", "import", network, "--into", base, "--out", edited]) == 0
    assert main(["model", "show", edited, "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert shown["tables"]["CAD"]["probabilities"][0] == pytest.approx([0.2, 0.3, 0.5])
    assert shown["name"] != load_model(base).name
