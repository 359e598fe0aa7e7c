import json

import pytest

import gaitwatch
from gaitwatch.cli import main
from gaitwatch.gait.verdicts.methods import load_model, shipped_model
from gaitwatch.nodes.alert.journal import Journal
from tests.harness.lessons import alerts, borderline, passes, walks_of

SWAPPED = {"normal": "other_abnormal", "left_limp": "normal", "right_limp": "normal"}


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


def train(capsys, *arguments, code=0):
    assert main(["train", *map(str, arguments)]) == code
    return capsys.readouterr().err


def test_adapting_keeps_what_the_model_knew_where_training_warns_that_it_is_worse(labels, tmp_path, capsys):
    swapped = labels.with_name("swapped.csv")
    rows = [f"00{n}_{file}.csv,{n},{label}" for n in (1, 2, 3) for file, label in SWAPPED.items()]
    swapped.write_text("\n".join(["path,subject,label", *rows]))
    said = train(capsys, swapped, "--out", tmp_path / "scratch.json")
    assert "worse than the shipped one" in said and "reference limps" in said.splitlines()[-1]
    said = train(capsys, swapped, "--from", "shipped", "--out", tmp_path / "adapted.json")
    assert "left-out people" in said and "reference limps" not in said.partition("Warning: this model")[2]
    adapted, shipped = load_model(tmp_path / "adapted.json"), shipped_model("skeleton")
    assert adapted.name != shipped.name and adapted.tables() != shipped.tables()
    assert alerts(adapted, walks_of(1)) == alerts(shipped, walks_of(1))


def test_a_journals_labels_adapt_a_model(tmp_path, capsys):
    out, state = tmp_path / "model.json", tmp_path / "state"
    state.mkdir()
    with Journal(state / "journal.sqlite") as journal:
        assert "no labelled" in train(capsys, state, "--from", "shipped", "--out", out, code=2)
        for number in range(12):
            passes(journal, borderline(number % 6))
        journal.db.execute("UPDATE walks SET label = 'normal'")
    assert "worse" not in train(capsys, state, "--from", "shipped", "--out", out)
    once = load_model(out)
    assert alerts(once, [borderline(n) for n in range(6)]) < 6
    train(capsys, journal.path, "--from", out, "--out", out, "--alert-threshold", 0.7)
    assert load_model(out).tables() != once.tables() and load_model(out).alert_threshold == 0.7
    for bad in (
        [],
        ["--from", "none.json"],
        ["--from", out, "--method", "knn"],
        ["--from", out, "--route", "camera"],
    ):
        train(capsys, state, "--out", out, *bad, code=2)
    assert "label table" in train(capsys, state, "--from", out, "--out", journal.path, code=2)
