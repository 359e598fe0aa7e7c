import csv
import json
import re

import numpy as np
import pytest

import gaitwatch
from gaitwatch.cli import main


@pytest.fixture
def curves(tmp_path):
    rng = np.random.default_rng(0)
    rows = [["Subject", "Condition", "Stride", "Frame", "Right Knee Flexion", "left_knee_flexion"]]
    for subject in "abc":
        for condition, bend in (("Normal", 60), ("<stiff>", 25)):
            for stride in (1, 2):
                wave = np.sin(np.linspace(0, np.pi, rng.integers(50, 70))) ** 2
                values = np.outer(wave, rng.normal((bend, 60), 2)).round(3)
                rows += [[subject, condition, stride, frame, *pair] for frame, pair in enumerate(values)]
    path = tmp_path / "curves.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return path


def test_curves_give_json_csv_and_a_self_contained_report(curves, tmp_path, capsys):
    table, page = tmp_path / "ranking.csv", tmp_path / "ranking.html"
    assert main(["rank", str(curves), "--json", "--csv", str(table), "--html", str(page)]) == 0
    ranking = json.loads(capsys.readouterr().out)
    assert [each["parameter"] for each in ranking] == ["right_knee_flexion", "left_knee_flexion"]
    assert ranking == gaitwatch.rank(curves)
    assert [float(row["f"]) for row in csv.DictReader(table.read_text().splitlines())] == [
        r["f"] for r in ranking
    ]
    html = page.read_text("utf-8")
    assert re.findall(r'src="(\w+):', html) == ["data", "data"]
    assert "&lt;stiff&gt;" in html


def test_row_order_and_a_european_spreadsheet_change_nothing(curves):
    expected = [each["f"] for each in gaitwatch.rank(curves)]
    header, *rows = curves.read_text().replace(",", ";").replace(".", ",").splitlines()
    curves.write_text("\r\n".join(["My study", header, *reversed(rows)]), encoding="utf-16")
    assert [each["f"] for each in gaitwatch.rank(curves)] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "flags", "message"),
    [
        ("<stiff>", "normal", [], "repeats or lacks a frame"),
        ("Stride", "Cycle", [], "neither labels"),
        (",0,0.0,", ",0,(2.5),", [], "write a plain number"),
        ("\nb,", "\n,", [], "has no subject"),
        ("", "", ["--by", "sex"], "no column 'sex'"),
        ("", "", ["--only", "normal"], "only the group 'normal'"),
        ("", "", ["--only", "tired"], "no group 'tired'"),
    ],
)
def test_bad_tables_get_one_line(curves, capsys, old, new, flags, message):
    curves.write_text(curves.read_text().replace(old, new))
    assert main(["rank", str(curves), *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and "curves.csv" in line


def test_skeleton_files_are_cut_into_strides_and_ranked(tmp_path):
    assert main(["simulate-set", "--out", str(tmp_path), "--people", "5"]) == 0
    names = [
        each["parameter"] for each in gaitwatch.rank(tmp_path / "labels.csv", only=["normal", "left_limp"])
    ]
    assert names.index("left_knee_flexion") < min(names.index("right_knee_flexion"), len(names) / 3)


def test_labels_may_be_any_words(tmp_path):
    assert main(["simulate-set", "--out", str(tmp_path), "--people", "2"]) == 0
    table = tmp_path / "labels.csv"
    table.write_text(re.sub(r",(left|right)_limp,", ",After surgery,", table.read_text()))
    assert set(gaitwatch.rank(table)[0]["curves"]) == {"normal", "after surgery"}


def test_a_stiff_right_leg_puts_the_right_knee_in_the_top_three(real_data):
    ranking = gaitwatch.rank(
        real_data / "skeleton/gist/labels.csv", by="condition", only=["normal", "stiff_legged"]
    )
    names = [each["parameter"] for each in ranking]
    assert names.index("right_knee_flexion") < min(3, names.index("left_knee_flexion"))
